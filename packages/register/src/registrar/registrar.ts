import { availableParallelism } from 'node:os';
import type { DetectOptions } from '@rbf/detect';
import { FileError } from '@rbf/io';
import { LEAST_STARS } from '../frame/verdicts.ts';
import { memoryBudget, THREAD_BYTES } from '../pool/lanes.ts';
import type { Model } from '../records/model.ts';
import type { FrameAddress } from '../records/record.ts';
import { type Applied, applyModel, type ApplyModelOptions } from './apply-model.ts';
import { Crew } from './flight.ts';
import { inspectFrame, type MeasuredFrame, resolveAddress } from './frame.ts';
import { checkOptions, type FrameOptions, type StarOptions } from './options.ts';
import { formatFor } from './outputs.ts';
import { type FrameResult, registerFrame } from './register-frame.ts';

export interface RegistrarOptions {
  /** Default: one for each core, as far as memory allows. */
  readonly threads?: number;
}

/**
 * Warm threads and reused memory for registering files. Calls may overlap: a lone frame is spread over the threads,
 * and many wait their turn, so memory stays bounded. References are plain values, so one registrar serves many targets.
 */
export class Registrar {
  readonly threads: number;
  readonly #crew: Crew;

  constructor({ threads = defaultThreads() }: RegistrarOptions = {}) {
    if (!Number.isInteger(threads) || threads < 1) {
      throw new RangeError(`The number of threads is ${threads}. It must be a whole number from 1 up.`);
    }
    this.threads = threads;
    this.#crew = new Crew(threads);
    this.#crew.pool.warm(Math.min(threads, availableParallelism()));
  }

  /** Finds the stars of a file. Rejects with a `FileError` if it cannot be read. */
  async measure(
    source: string | FrameAddress,
    options: StarOptions & Pick<DetectOptions, 'maxStars'> = {},
  ): Promise<MeasuredFrame> {
    const frame = await inspectFrame(resolveAddress(source), options);
    return {
      ...frame,
      ...(await this.#crew.fly(frame.info.byteLength, options, (flight) => flight.detect(frame, options.maxStars))),
    };
  }

  /** As `measure`, but also rejects if the frame has too few stars to be a reference. */
  async loadReference(source: string | FrameAddress, options: StarOptions = {}): Promise<MeasuredFrame> {
    const reference = await this.measure(source, options);
    const { count } = reference.stars;
    if (count >= LEAST_STARS) return reference;
    const found = `has ${count} ${count === 1 ? 'star' : 'stars'} and a reference needs ${LEAST_STARS}`;
    throw new FileError(reference.file, 'unsupported', `${found}. Choose another reference.`);
  }

  /** Whether two frames have stars in common, beyond what chance could explain. */
  overlaps(first: MeasuredFrame, second: MeasuredFrame, options: Pick<StarOptions, 'signal'> = {}): Promise<boolean> {
    return this.#crew.pool.runner(options.signal)('sharesStars', first.stars, second.stars);
  }

  /**
   * Registers one frame, which may be the reference itself. A frame that cannot be read or matched gives a refused
   * record. The call rejects only when it is cancelled, or with a `FileError` when an output cannot be written.
   */
  async register(
    source: string | FrameAddress | MeasuredFrame,
    reference: MeasuredFrame,
    options: FrameOptions = {},
  ): Promise<FrameResult> {
    const settled = { ...options, format: formatFor(options.imageName, options) };
    checkOptions(settled);
    return registerFrame(this.#crew, typeof source === 'string' ? { file: source } : source, reference, settled);
  }

  /** Resamples a file with a saved model. Rejects with a `FileError`. */
  async apply(model: Model, source: string | FrameAddress, options: ApplyModelOptions): Promise<Applied> {
    checkOptions(options);
    return applyModel(this.#crew, model, resolveAddress(source), options);
  }

  /** Ends the threads. Calls that are still under way reject. */
  close(): Promise<void> {
    return this.#crew.pool.close();
  }
}

function defaultThreads(): number {
  return Math.max(1, Math.min(availableParallelism(), Math.floor(memoryBudget() / THREAD_BYTES)));
}
