import { realPath } from '@rbf/io/internal';
import type { LearntLens } from '../lens/learn-lens.ts';
import { lensPath, peekLens, saveLens } from '../lens/lens-file.ts';
import type { Optics } from '../lens/optics.ts';
import { digest, type InspectOptions } from '../list/frame.ts';
import { addressOf, type FrameRecord } from '../records/record.ts';
import { factsOf, type Survey } from '../survey/survey.ts';
import type { Tasks } from './engine.ts';
import type { Session } from './register-frames.ts';

/** The lens is learnt from at most this many frames, spread over the night, of which `learnLens` picks the most telling. */
const SAMPLE_SIZE = 24;

export interface LensOptions {
  readonly output: string;
  /** Tells its file from those of other sessions in the same folder. */
  readonly lensName?: string;
  /** Make a mosaic a true perspective all over. Its warps then no longer start from the reference's very pixels. */
  readonly straighten?: boolean;
  /** The path of the lens that the user has given, and what it holds. */
  readonly lens?: string;
  readonly given?: Optics;
  readonly signal?: AbortSignal;
}

/** The frames that the lens is learnt from. They depend on nothing but the number of frames, so shards agree. */
export function lensSample(count: number): number[] {
  const size = Math.min(count, SAMPLE_SIZE);
  return Array.from({ length: size }, (_, i) => Math.floor(((i + 0.5) * count) / size));
}

/** A digest of those frames. */
export async function sampleKeyOf({ engine, frames, survey }: Session, options: InspectOptions): Promise<string> {
  const keyOf = (index: number): Promise<string> =>
    engine.inspect(addressOf(frames[index]), options).then(
      ({ key }) => key,
      () => '',
    );
  return digest([survey.reference.key, ...factsOf(survey), await Promise.all(lensSample(frames.length).map(keyOf))]);
}

/** `learnLens` on a thread, with the records of the sample, unless an earlier run has saved the same lens. */
export async function runLens(
  session: Session,
  records: () => Promise<FrameRecord[]>,
  options: LensOptions,
  isQuick: boolean,
): Promise<LearntLens> {
  const { engine, survey } = session;
  const key = isQuick ? `${survey.sampleKey} quick` : survey.sampleKey;
  const path = lensPath(options.output, options.lensName);
  const saved = !options.given && ((await peekLens(path, survey.sampleKey)) ?? (await peekLens(path, key)));
  if (saved) return { optics: saved };
  const fitted = (await records()).filter((record) => record.status !== 'refused');
  const learnt = await engine.workers.runner<Tasks>(options.signal)('learnLens', fitted, options.given, isQuick);
  await keepLens(learnt.optics, options, options.given ? undefined : key);
  return learnt;
}

/** For frames that come one at a time, whose caller learns the lens. */
export function withOptics(survey: Survey, optics: Optics | undefined): Survey {
  return { ...survey, optics, sampleKey: optics && digest([optics]) };
}

/** Saves a lens that shows distortion, but never over the given one. */
export async function keepLens(optics: Optics | undefined, options: LensOptions, key?: string): Promise<void> {
  const path = lensPath(options.output, options.lensName);
  const isGiven = options.lens !== undefined && realPath(options.lens) === realPath(path);
  if (optics?.distorted && !isGiven) await saveLens(path, optics, key);
}
