import type { FramingOptions } from '@rbf/resample';
import { isAutomatic } from '../fit/refusals.ts';
import type { LearntLens } from '../lens/learn-lens.ts';
import { readLens } from '../lens/lens-file.ts';
import { needsLens, SELF_SUFFICIENT } from '../lens/optics.ts';
import { digest } from '../list/frame.ts';
import type { MeasuredFrame } from '../measure/measure-image.ts';
import type { FrameRecord, FrameResult } from '../records/record.ts';
import { type PassOptions, registerFrames, type Session } from './register-frames.ts';
import { type LensOptions, lensSample, runLens, sampleKeyOf } from './run-lens.ts';
import { runMosaic } from './run-mosaic.ts';

type FitSessionOptions = Omit<PassOptions, 'fits' | 'finished' | 'holdBack'> &
  LensOptions &
  Pick<FramingOptions, 'framing'>;

export interface FittedSession {
  /** With what was learnt on the way, for a later pass. */
  readonly session: Session;
  readonly results: FrameResult[];
  /** About the session as a whole. */
  readonly warnings: string[];
}

/**
 * Fits the frames at these indices with what all frames show, and renders them if the options ask for it. With the union
 * framing, the frames may be a mosaic, which is solved as one. Otherwise each is fitted to the reference.
 */
export async function fitSession(
  surveyed: Session,
  indices: readonly number[],
  settings: FitSessionOptions,
): Promise<FittedSession> {
  const { lens, framing } = settings;
  const given = lens === undefined ? undefined : await readLens(lens);
  const options = { ...settings, given };
  const keys = { lensKey: given && digest([given]), sampleKey: await sampleKeyOf(surveyed, options) };
  const keyed = { ...surveyed, survey: { ...surveyed.survey, ...keys } };
  const { objection: ofMosaic, ...session } =
    framing === 'union' ? await runMosaic(keyed, options) : { ...keyed, objection: undefined };
  const { results, objection = ofMosaic } =
    session.survey.mosaic || !isAutomatic(options)
      ? { results: await registerFrames(session, indices, options), objection: undefined }
      : await fitWithLens(session, indices, options);
  return { session, results, warnings: objection ? [`${lens} was not used: it ${objection}`] : [] };
}

/**
 * A rich frame measures the distortion by itself, and goes straight through. The others are held back until the lens
 * has been learnt from a sample of all the fits, and are then fitted again.
 */
async function fitWithLens(
  session: Session,
  indices: readonly number[],
  options: FitSessionOptions,
): Promise<LearntLens & { results: FrameResult[] }> {
  const sample = lensSample(session.frames.length);
  const records = new Map<number, FrameRecord>();
  const held = new Map<number, MeasuredFrame>();
  let lens: Promise<LearntLens> | undefined;
  let isQuick = false;
  const sampled = async (): Promise<FrameRecord[]> => {
    // A shard lacks the other shards' frames, and fits them as they do.
    const missing = sample.filter((index) => !records.has(index));
    const quiet = { images: false, onPixels: undefined, onFrame: undefined, holdBack: () => true };
    await registerFrames(session, missing, {
      ...options,
      ...quiet,
      onResult: ({ record }, index) => records.set(index, record),
    });
    return sample.flatMap((index) => records.get(index) ?? []);
  };
  // The lens is learnt as soon as it can be, while the last frames are still being rendered.
  const note = (index: number, record: FrameRecord): void => {
    records.set(index, record);
    if (lens || !sample.every((each) => records.has(each))) return;
    isQuick = !options.given && !sample.some((each) => isNeedy(records.get(each) as FrameRecord));
    (lens = runLens(session, sampled, options, isQuick)).catch(() => {});
  };

  const first = await registerFrames(session, indices, {
    ...options,
    holdBack(index, record, measured) {
      if (record.status !== 'refused') note(index, record);
      held.delete(index);
      return isNeedy(record) && Boolean(held.set(index, measured));
    },
    onResult(result, index) {
      note(index, result.record);
      if (!held.has(index)) options.onResult?.(result, index);
    },
  });
  const waiting = indices.filter((index) => held.has(index));
  if (!lens && waiting.length === 0) return { results: first };
  const early = await lens;
  const learnt = early && !(isQuick && waiting.length > 0) ? early : await runLens(session, sampled, options, false);

  const measured = new Map([
    ...session.measured,
    ...waiting.map((index) => [session.frames[index], held.get(index) as MeasuredFrame] as const),
  ]);
  const finished = new Map(indices.flatMap((index, at) => (held.has(index) ? [] : [[index, first[at]] as const])));
  const taught = { ...session, measured, survey: { ...session.survey, optics: learnt.optics } };
  const second = await registerFrames(taught, waiting, { ...options, finished });
  waiting.forEach((index, at) => finished.set(index, second[at]));
  return { ...learnt, results: indices.map((index) => finished.get(index) as FrameResult) };
}

/** Whether the lens could better a frame's fit, or find its stars a match. */
function isNeedy(record: FrameRecord): boolean {
  if (record.status !== 'refused') return record.status === 'registered' && needsLens(record);
  return (
    record.code === 'poor-fit' || (record.code === 'no-common-stars' && (record.stars ?? 0) < SELF_SUFFICIENT.pairs)
  );
}
