import type { LearntLens } from '../lens/learn-lens.ts';
import { needsLens, SELF_SUFFICIENT } from '../lens/optics.ts';
import type { MeasuredFrame } from '../measure/measure-image.ts';
import type { FrameRecord, FrameResult } from '../records/record.ts';
import { type PassOptions, registerFrames, type Session } from './register-frames.ts';
import { type LensOptions, lensSample, runLens } from './run-lens.ts';

export type LensPassOptions = Omit<PassOptions, 'fits' | 'finished' | 'holdBack'> & LensOptions;

/**
 * A rich frame measures the distortion by itself, and goes straight through. The others are held back until the lens
 * has been learnt from a sample of all the fits, and are then fitted again.
 */
export async function fitWithLens(
  session: Session,
  indices: readonly number[],
  options: LensPassOptions,
): Promise<LearntLens & { results: FrameResult[] }> {
  const learner = new LensLearner(session, options);
  const held = new Map<number, MeasuredFrame>();
  const finished = new Map<number, FrameResult>();
  const finish = (result: FrameResult, index: number): void => {
    finished.set(index, result);
    options.onResult?.(result, index);
  };

  await registerFrames(session, indices, {
    ...options,
    holdBack(index, record, measured) {
      // A refused frame may yet be matched through its neighbours, and then comes here again.
      if (record.status !== 'refused') learner.add(index, record);
      if (gainsFromLens(record)) held.set(index, measured);
      else held.delete(index);
      return held.has(index);
    },
    onResult(result, index) {
      learner.add(index, result.record);
      if (!held.has(index)) finish(result, index);
    },
  });

  const waiting = indices.filter((index) => !finished.has(index));
  const learnt = await (waiting.length > 0 ? learner.thorough() : learner.started);
  const measured = new Map(session.measured);
  for (const [index, stars] of held) measured.set(session.frames[index], stars);
  const withLens = { ...session, measured, survey: { ...session.survey, optics: learnt?.optics } };
  await registerFrames(withLens, waiting, { ...options, finished: new Map(finished), onResult: finish });
  return { ...learnt, results: indices.map((index) => finished.get(index) as FrameResult) };
}

/** Collects the fits of the sampled frames, and starts on the lens with the last of them, while frames are still being rendered. */
class LensLearner {
  /** Undefined until the whole sample has been added, which it never is in a shard. */
  started?: Promise<LearntLens>;
  readonly #session: Session;
  readonly #options: LensPassOptions;
  readonly #sample: readonly number[];
  readonly #records = new Map<number, FrameRecord>();
  #isQuick = false;

  constructor(session: Session, options: LensPassOptions) {
    this.#session = session;
    this.#options = options;
    this.#sample = lensSample(session.frames.length);
  }

  add(index: number, record: FrameRecord): void {
    this.#records.set(index, record);
    if (this.started || this.#missing().length > 0) return;
    // If the sample has no use for the lens, it is probably only to be saved and drawn.
    this.#isQuick = !this.#options.given && !this.#sampled().some(gainsFromLens);
    this.started = runLens(this.#session, () => Promise.resolve(this.#sampled()), this.#options, this.#isQuick);
    // A failure is reported where it is awaited.
    this.started.catch(() => {});
  }

  /** The lens that frames are fitted through. */
  async thorough(): Promise<LearntLens> {
    const early = await this.started;
    return early && !this.#isQuick ? early : runLens(this.#session, () => this.#wholeSample(), this.#options, false);
  }

  /** A shard lacks the other shards' frames, so it fits them as they do, and writes nothing. */
  async #wholeSample(): Promise<FrameRecord[]> {
    await registerFrames(this.#session, this.#missing(), {
      ...this.#options,
      ...{ images: false, onPixels: undefined, onFrame: undefined, holdBack: () => true },
      onResult: ({ record }, index) => this.#records.set(index, record),
    });
    return this.#sampled();
  }

  #missing(): number[] {
    return this.#sample.filter((index) => !this.#records.has(index));
  }

  #sampled(): FrameRecord[] {
    return this.#sample.flatMap((index) => this.#records.get(index) ?? []);
  }
}

/** Whether the lens could better a frame's fit, or find its stars a match. */
function gainsFromLens(record: FrameRecord): boolean {
  if (record.status !== 'refused') return record.status === 'registered' && needsLens(record);
  return (
    record.code === 'poor-fit' || (record.code === 'no-common-stars' && (record.stars ?? 0) < SELF_SUFFICIENT.pairs)
  );
}
