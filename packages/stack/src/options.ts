import { type Weighting, WEIGHTINGS } from '@rbf/combine';
import { type OptionNames, warnOfUnknown } from '@rbf/core/internal';
import type { FrameResult, SessionOptions } from '@rbf/register';
import { checkChoice, checkComet, checkSessionOptions } from '@rbf/register/internal';
import { checkDrop } from '@rbf/resample/internal';
import type { Plan, PlanOptions, SortOptions } from './plan/types.ts';

/** These mean what they do for `registerSession`. */
const REGISTER_OPTIONS = {
  output: true,
  reference: true,
  framing: true,
  scale: true,
  shard: true,
  force: true,
  prune: true,
  bayer: true,
  serByteOrder: true,
  mask: true,
  alignChannels: true,
  lens: true,
  model: true,
  width: true,
  smoothing: true,
  interpolation: true,
  clamp: true,
  format: true,
  threads: true,
  registrar: true,
  signal: true,
  onFrame: true,
} as const;

export interface StackOptions
  extends Pick<SessionOptions, keyof typeof REGISTER_OPTIONS | 'comet' | 'onComet'>, SortOptions {
  /** Default `noise`. */
  readonly weight?: Weighting;
  /** Leave out trails and cosmic rays. Default true. */
  readonly reject?: boolean;
  /** Drizzle the frames instead of interpolating them. Mosaics are then not demosaiced. Default false. */
  readonly drizzle?: boolean;
  /** The side of a drop as a share of a pixel, from 0.05 to 1. Default: the smallest that the frames spread evenly. */
  readonly drop?: number;
  /** Also stack the frames that are clouded or smeared beside the others. Default false. */
  readonly keepAll?: boolean;
  /** Also write how many frames went into each pixel, and how many were rejected. Default false. */
  readonly maps?: boolean;
  /** Also write each light, calibrated and registered, as `r_<name>`. Default false. */
  readonly registered?: boolean;
  /** In gigabytes. Default 2, and more in proportion for frames or pictures of over 24 megapixels. */
  readonly memory?: number;
  /** Give each stack its `previews`. Default false. */
  readonly previews?: boolean;
  readonly onEvent?: (event: StackEvent) => void;
}

export type StackStep = 'masters' | 'fit' | 'combine';

/** Plain data. `planned` comes once the masters are made, since the pixels may correct the plan. */
export type StackEvent =
  | { readonly type: 'planned'; readonly plan: Plan }
  | { readonly type: 'reference'; readonly file: string }
  | ({ readonly type: 'fitted' } & FrameResult)
  | { readonly type: 'progress'; readonly step: StackStep; readonly done: number; readonly total: number };

export const STACK_OPTIONS: OptionNames<StackOptions> = {
  ...REGISTER_OPTIONS,
  comet: true,
  onComet: true,
  darks: true,
  flats: true,
  biases: true,
  overrule: true,
  weight: true,
  reject: true,
  drizzle: true,
  drop: true,
  keepAll: true,
  maps: true,
  registered: true,
  memory: true,
  previews: true,
  onEvent: true,
};

export function checkStackOptions(options: StackOptions): void {
  warnOfUnknown('stackNight', options, STACK_OPTIONS);
  checkSessionOptions(sessionOptions(options));
  checkComet(options);
  checkChoice('weight', options.weight ?? 'noise', WEIGHTINGS);
  const { memory = 1, format } = options;
  if (!(memory > 0)) throw new RangeError(`The memory is ${memory} GB. It must be above 0.`);
  if (options.drop !== undefined) checkDrop(options.drop);
  if (options.drop !== undefined && !options.drizzle)
    throw new RangeError('--drop is only for drizzling. Add --drizzle.');
  if (format === 'png') throw new RangeError('PNG cannot hold the faint levels of a stack. Choose FITS, XISF or TIFF.');
}

export function sessionOptions(options: StackOptions): SessionOptions {
  const shared = Object.entries(options).filter(([name]) => name in REGISTER_OPTIONS);
  return {
    ...Object.fromEntries(shared),
    output: options.output,
    images: options.registered ?? false,
    sampleType: 'float32',
  };
}

export function planOptions({
  output,
  darks,
  flats,
  biases,
  overrule,
  bayer,
  signal,
  framing,
}: Partial<StackOptions>): PlanOptions {
  return { output, darks, flats, biases, overrule, bayer, signal, joinPanels: framing === 'union' };
}
