import { availableParallelism } from 'node:os';
import type { Image } from '@rbf/core';
import type { ImageFile } from '@rbf/io';
import type { Frame } from '../list/frame.ts';
import type { FrameStars } from '../measure/measure-image.ts';
import type { FrameOptions, Stage } from '../options.ts';
import type * as tasks from '../tasks.ts';
import { BufferPool, defaultThreads, type FrameBuffers } from '../threads/buffer-pool.ts';
import { Latest } from '../threads/latest.ts';
import { type Run, WorkerPool } from '../threads/worker-pool.ts';

export type Tasks = typeof tasks;
export type WorkspaceOptions = Pick<FrameOptions, 'bayer' | 'serByteOrder' | 'signal' | 'onStage'>;

/** The threads, buffers and cached results that frames share. */
export class Engine {
  readonly workers: WorkerPool;
  readonly buffers: BufferPool;
  readonly mask: Latest<Image> = new Latest();
  /** All the stars of the reference, of which at first only the bright ones are measured. */
  readonly faintStars: Latest<FrameStars> = new Latest();

  constructor(threads: number = defaultThreads()) {
    if (!Number.isInteger(threads) || threads < 1) {
      throw new RangeError(`The number of threads is ${threads}. It must be a whole number from 1 up.`);
    }
    this.workers = new WorkerPool(threads);
    this.buffers = new BufferPool(threads);
    this.workers.warm(Math.min(threads, availableParallelism()));
  }

  /** Runs `job` once there is room for a frame that needs this much memory. */
  withWorkspace<T>(bytes: number, options: WorkspaceOptions, job: (workspace: Workspace) => Promise<T>): Promise<T> {
    return this.buffers.use(bytes, (buffers) => job(new Workspace(this, buffers, options)));
  }
}

/** What one frame has while it is worked on: buffers for its pixels, and its turn on the threads. */
export class Workspace {
  readonly engine: Engine;
  readonly buffers: FrameBuffers;
  readonly run: Run<Tasks>;
  readonly #options: WorkspaceOptions;
  #held?: { readonly frame: Frame; readonly file: ImageFile };

  constructor(engine: Engine, buffers: FrameBuffers, options: WorkspaceOptions) {
    this.engine = engine;
    this.buffers = buffers;
    this.run = engine.workers.runner(options.signal);
    this.#options = options;
  }

  begin(stage: Stage): void {
    this.#options.signal?.throwIfAborted();
    this.#options.onStage?.(stage);
  }

  /** The frame's pixels, if they are the last that were read. */
  peek(frame: Frame): Image | undefined {
    return this.#held?.frame === frame ? this.#held.file.image : undefined;
  }

  /** The pixels stay good until another frame is read. */
  async read(frame: Frame): Promise<ImageFile> {
    if (this.#held?.frame === frame) return this.#held.file;
    this.begin('read');
    this.#held = undefined;
    const memory = this.buffers.get('frame', frame.info.byteLength);
    const { bayer, serByteOrder } = this.#options;
    const file = await this.run('read', frame.file, memory, { bayer, serByteOrder, frameIndex: frame.frameIndex });
    this.#held = { frame, file };
    return file;
  }
}
