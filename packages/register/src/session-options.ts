import { type OptionNames } from '@rbf/core/internal';
import { type FramingOptions, FRAMINGS } from '@rbf/resample';
import type { Skipped } from './list/skip.ts';
import { SHARED_OPTIONS } from './option-names.ts';
import { checkChoice, checkOptions, type FrameOptions } from './options.ts';
import type { PlanOptions } from './output/plan.ts';
import { checkComet, type CometOptions } from './pipeline/run-comet.ts';
import type { FrameAddress, FrameRecord, FrameResult } from './records/record.ts';
import type { Registrar, RegistrarOptions } from './registrar.ts';

type PerFrame = 'output' | 'name' | 'imageName' | 'grid' | 'neighbours' | 'previous' | 'onStage';

export interface SessionOptions
  extends Omit<FrameOptions, PerFrame>, PlanOptions, FramingOptions, CometOptions, RegistrarOptions {
  /** It is written only if it is among the inputs. Default: a sharp, star-rich frame near the middle of the session. */
  readonly reference?: string | FrameAddress;
  /** Warm threads to use, which are left open. Default: new ones, which are closed at the end. */
  readonly registrar?: Registrar;
  /** Remove what earlier runs left in the output folder for frames that are not among the inputs. Default false. */
  readonly prune?: boolean;
  readonly onEvent?: (event: SessionEvent) => void;
  /** Hears that another run has the output folder, and that this one waits for it. A shard is refused instead. */
  readonly onWait?: (message: string) => void;
}

export const SESSION_OPTIONS: OptionNames<SessionOptions> = {
  ...SHARED_OPTIONS,
  reference: true,
  registrar: true,
  threads: true,
  memory: true,
  prune: true,
  onEvent: true,
  onWait: true,
  shard: true,
  framing: true,
  scale: true,
  lens: true,
  comet: true,
  onComet: true,
};

/** Plain data, in this order. `fitted` comes only with a framing that needs every warp before the first image. */
export type SessionEvent =
  | { readonly type: 'listed'; readonly frames: number; readonly skipped: readonly Skipped[] }
  | { readonly type: 'reference'; readonly reference: FrameAddress; readonly stars: number; readonly chosen: boolean }
  | ({ readonly type: 'fitted' | 'finished'; readonly done: number; readonly total: number } & FrameResult);

export interface SessionResult {
  readonly reference: FrameAddress;
  /** In the order of time. A shard has only its own. */
  readonly records: readonly FrameRecord[];
  readonly skipped: readonly Skipped[];
  /** What earlier runs left in the output folder for frames that are not among the inputs. It may lie on another reference. */
  readonly untouched: readonly FrameRecord[];
  /** With `prune`, the records that were removed with their pictures. */
  readonly pruned?: readonly FrameRecord[];
  /** The notes of all the frames, each once, and why a given lens was not used. */
  readonly notes?: readonly string[];
}

export function checkSessionOptions(options: SessionOptions): void {
  const { index, count } = options.shard ?? { index: 1, count: 1 };
  if (!(Number.isInteger(index) && Number.isInteger(count) && index >= 1 && index <= count)) {
    throw new RangeError(`There is no shard ${index} of ${count}. Count them from 1.`);
  }
  checkChoice('framing', options.framing ?? 'reference', FRAMINGS);
  checkComet(options);
  checkOptions(options);
}
