import type { LearntLens } from '../lens/learn-lens.ts';
import { needsLens, SELF_SUFFICIENT } from '../lens/optics.ts';
import type { MeasuredFrame } from '../measure/measure-image.ts';
import type { FrameRecord, FrameResult } from '../records/record.ts';
import { eachFrame, framePass, type PassOptions, type ResultOf, type Session } from './register-frames.ts';
import { type LensOptions, lensSample, runLens } from './run-lens.ts';

export type LensPassOptions = Omit<PassOptions, 'fits'> & LensOptions;

/**
 * A rich frame measures the distortion by itself, and goes straight through. Any other is held back until the lens has
 * been learnt from a sample of the night, and is then fitted again.
 */
export async function fitWithLens(
  session: Session,
  indices: readonly number[],
  options: LensPassOptions,
): Promise<LearntLens & { results: FrameResult[] }> {
  let passes: LensPasses | undefined;
  const results = await eachFrame(session, indices, options.signal, (signal) => {
    const started = (passes = new LensPasses(session, new Set(indices), { ...options, signal }));
    return (index) => started.resultOf(index);
  });
  return { ...(await passes?.lens), results };
}

/** The pass without the lens, the learning, and the pass with it. */
class LensPasses {
  /** Undefined in a shard that has no use for it. */
  lens?: Promise<LearntLens>;
  readonly #session: Session;
  readonly #options: LensPassOptions;
  readonly #untold: Set<number>;
  /** The sampled frames, with their records once they have them. */
  readonly #sample: Map<number, FrameRecord | undefined>;
  readonly #held = new Map<number, MeasuredFrame>();
  readonly #plain: ResultOf;
  #withLens?: Promise<ResultOf>;
  #sampling?: Promise<unknown>;
  #isQuick = false;

  constructor(session: Session, wanted: Set<number>, options: LensPassOptions) {
    [this.#session, this.#untold, this.#options] = [session, wanted, options];
    this.#sample = new Map(lensSample(session.frames.length).map((index) => [index, undefined]));
    const holdBack = (index: number, record: FrameRecord, measured: MeasuredFrame): boolean => {
      // A refused frame may yet be matched through its neighbours, and then comes here again.
      if (record.status !== 'refused') this.#note(index, record);
      if (gainsFromLens(record)) this.#held.set(index, measured);
      else this.#held.delete(index);
      return this.#held.has(index);
    };
    this.#plain = framePass(session, { ...options, holdBack });
  }

  async resultOf(index: number): Promise<FrameResult> {
    // Nothing runs beside the sample, so that a stack does not change its masters with every frame.
    await this.#sampling;
    const result = await this.#tryPlain(index);
    if (!this.#held.has(index)) return result;
    const withLens = await (this.#withLens ??= this.#learn());
    return this.#tell(await withLens(index), index);
  }

  async #tryPlain(index: number): Promise<FrameResult> {
    const result = await this.#plain(index);
    this.#note(index, result.record);
    return this.#held.has(index) ? result : this.#tell(result, index);
  }

  #tell(result: FrameResult, index: number): FrameResult {
    if (this.#untold.delete(index)) this.#options.onResult?.(result, index);
    return result;
  }

  /** If no frame has asked for the lens by the end of the sample, it is probably only to be saved and drawn. */
  #note(index: number, record: FrameRecord): void {
    if (!this.#sample.has(index)) return;
    const records = [...this.#sample.set(index, record).values()];
    if (this.lens || this.#withLens || !records.every((each) => each !== undefined)) return;
    this.#isQuick = !this.#options.given && !records.some(gainsFromLens);
    this.lens = runLens(this.#session, () => Promise.resolve(records), this.#options, this.#isQuick);
    // A failure is reported where it is awaited.
    this.lens.catch(() => {});
  }

  /** The sample is fitted out of turn, so that the end of the night need not wait for the lens. */
  async #learn(): Promise<ResultOf> {
    const session = this.#session;
    const takeSample = async (): Promise<FrameRecord[]> => {
      const sampling = eachFrame(
        session,
        [...this.#sample.keys()],
        this.#options.signal,
        () => (index) => this.#tryPlain(index),
      );
      this.#sampling = sampling;
      return (await sampling).map(({ record }) => record);
    };
    const early = await this.lens;
    if (!early || this.#isQuick) this.lens = runLens(session, takeSample, this.#options, false);
    const survey = { ...session.survey, optics: (await this.lens)?.optics };
    const recall = async (index: number): Promise<FrameResult | MeasuredFrame> => {
      const result = await this.#plain(index);
      return this.#held.get(index) ?? result;
    };
    return framePass({ ...session, survey }, { ...this.#options, recall });
  }
}

/** Whether the lens could better a frame's fit, or find its stars a match. */
function gainsFromLens(record: FrameRecord): boolean {
  if (record.status !== 'refused') return record.status === 'registered' && needsLens(record);
  return (
    record.code === 'poor-fit' || (record.code === 'no-common-stars' && (record.stars ?? 0) < SELF_SUFFICIENT.pairs)
  );
}
