import { warnOfUnknown } from '@rbf/core/internal';
import type { DetectOptions } from '@rbf/detect';
import { resolveAddress } from './list/frame.ts';
import type { MeasuredFrame } from './measure/measure-image.ts';
import { APPLY_OPTIONS, FRAME_OPTIONS } from './option-names.ts';
import { checkOptions, type FrameOptions, type StarOptions } from './options.ts';
import { formatFor } from './output/pictures.ts';
import { type Applied, applyModel, type ApplyModelOptions } from './pipeline/apply-model.ts';
import { Engine, type Tasks } from './pipeline/engine.ts';
import { registerFrame } from './pipeline/register-frame.ts';
import { measureFile } from './pipeline/run-measure.ts';
import { loadReference } from './pipeline/run-survey.ts';
import type { Model } from './records/model.ts';
import type { FrameAddress, FrameResult } from './records/record.ts';
import { defaultThreads } from './threads/buffer-pool.ts';
import { WorkerPool } from './threads/worker-pool.ts';

/** A program may hold one object of options for a reference and its frames, so measuring accepts those of `register`. */
const MEASURE_OPTIONS = { ...FRAME_OPTIONS, maxStars: true } as const;

const engines = new WeakMap<Registrar, Engine>();

/** The threads and buffers behind a registrar, for our own code that runs the stages itself. */
export function engineOf(registrar: Registrar): Engine {
  return engines.get(registrar) as Engine;
}

export interface RegistrarOptions {
  /** Default: one for each core, up to about seven for each gigabyte of `memory`. */
  readonly threads?: number;
  /** In gigabytes: the most for the frames in progress, of which there is always one. Default 2, or less on a small machine. */
  readonly memory?: number;
}

/**
 * Warm threads and reused memory for registering files. Calls may overlap: a lone frame is spread over the threads,
 * and many wait their turn, so memory stays bounded. References are plain values, so one registrar serves many targets.
 */
export class Registrar {
  readonly threads: number;
  readonly #engine: Engine;

  constructor(options: RegistrarOptions = {}) {
    warnOfUnknown('Registrar', options, { threads: true, memory: true });
    const { threads, memory } = options;
    if (memory !== undefined && !(memory > 0))
      throw new RangeError(`The memory is ${memory}. Give it in gigabytes, above 0.`);
    const bytes = memory && memory * 1e9;
    this.#engine = new Engine(new WorkerPool(threads ?? defaultThreads(bytes)), { memory: bytes });
    this.threads = this.#engine.workers.threads;
    engines.set(this, this.#engine);
  }

  /** Finds the stars of a file. Rejects with a `FileError` if it cannot be read. */
  async measure(
    source: string | FrameAddress,
    options: StarOptions & Pick<DetectOptions, 'maxStars'> = {},
  ): Promise<MeasuredFrame> {
    warnOfUnknown('Registrar.measure', options, MEASURE_OPTIONS);
    return measureFile(this.#engine, source, options);
  }

  /** As `measure`, but also rejects if the frame has too few stars to be a reference. */
  async loadReference(source: string | FrameAddress, options: StarOptions = {}): Promise<MeasuredFrame> {
    warnOfUnknown('Registrar.loadReference', options, MEASURE_OPTIONS);
    return loadReference(this.#engine, source, options);
  }

  /** Whether two frames have stars in common, beyond what chance could explain. */
  overlaps(first: MeasuredFrame, second: MeasuredFrame, options: Pick<StarOptions, 'signal'> = {}): Promise<boolean> {
    warnOfUnknown('Registrar.overlaps', options, MEASURE_OPTIONS);
    return this.#engine.workers.runner<Tasks>(options.signal)('sharesStars', first.stars, second.stars);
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
    warnOfUnknown('Registrar.register', options, FRAME_OPTIONS);
    checkOptions({ ...options, format: formatFor(options.imageName, options) });
    return registerFrame(this.#engine, typeof source === 'string' ? { file: source } : source, { reference }, options);
  }

  /** Resamples a file with a saved model. Rejects with a `FileError`. */
  async apply(model: Model, source: string | FrameAddress, options: ApplyModelOptions): Promise<Applied> {
    warnOfUnknown('Registrar.apply', options, APPLY_OPTIONS);
    checkOptions(options);
    return applyModel(this.#engine, model, resolveAddress(source), options);
  }

  /** Ends the threads. Calls that are still under way reject. */
  close(): Promise<void> {
    return this.#engine.workers.close();
  }
}
