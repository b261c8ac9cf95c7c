import type { Image } from '@rbf/core';
import type { ImageFile } from '@rbf/io';
import { digest, type Frame, inspectFrame, type InspectOptions, resolveAddress } from '../list/frame.ts';
import type { FrameStars } from '../measure/measure-image.ts';
import type { FrameOptions, Stage } from '../options.ts';
import type { FrameAddress } from '../records/record.ts';
import type * as tasks from '../tasks.ts';
import { BufferPool, type FrameBuffers } from '../threads/buffer-pool.ts';
import { Latest } from '../threads/latest.ts';
import type { Run, WorkerPool } from '../threads/worker-pool.ts';
import type { Preparation } from './preparation.ts';

export type Tasks = typeof tasks;
export type WorkspaceOptions = Pick<FrameOptions, 'bayer' | 'serByteOrder' | 'signal' | 'onStage'>;

/** The threads, buffers and cached results that frames share. */
export class Engine {
  readonly workers: WorkerPool;
  /** Each frame in progress has some of these. */
  readonly buffers: BufferPool;
  /** For `Workspace.renderInPlace`. A rendering takes all threads for a moment, so few are needed. */
  readonly spares: BufferPool;
  readonly preparation?: Preparation;
  readonly mask: Latest<Image> = new Latest();
  /** Those of the latest frames, for a neighbour that is matched through them. */
  readonly brightStars: Latest<FrameStars> = new Latest(64);
  /** All the stars of the reference and of a few neighbours, of which at first only the bright ones are measured. */
  readonly faintStars: Latest<FrameStars> = new Latest(8);

  /** With a `preparation`, frames are calibrated as they are read. `memory` is in bytes, for the frames in progress. */
  constructor(workers: WorkerPool, { preparation, memory }: { preparation?: Preparation; memory?: number } = {}) {
    this.workers = workers;
    this.buffers = new BufferPool(workers.capacity, memory);
    this.spares = new BufferPool(Math.ceil(workers.threads / 2));
    this.preparation = preparation;
  }

  /** Reads a frame's header. Its key then vouches for the calibration too. */
  async inspect(source: string | FrameAddress, options: InspectOptions): Promise<Frame> {
    const frame = await inspectFrame(resolveAddress(source), options);
    return this.preparation ? { ...frame, key: digest([frame.key, this.preparation.keyOf(frame)]) } : frame;
  }

  /** Runs `job` once there is room for a frame that needs this much memory. */
  withWorkspace<T>(bytes: number, options: WorkspaceOptions, job: (workspace: Workspace) => Promise<T>): Promise<T> {
    const needed = bytes * (1 + (this.preparation?.memoryFactor ?? 0));
    return this.buffers.use(needed, (buffers) => job(new Workspace(this, buffers, options)));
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

  /**
   * Lends `render` a spare buffer. If the image that it gives lies there, that buffer is kept in the place of the frame's,
   * whose pixels are then gone. So a frame takes twice its memory only while it is rendered, and not while it is written.
   */
  renderInPlace<T extends ImageFile | undefined>(render: (spare: FrameBuffers) => Promise<T>): Promise<T> {
    return this.engine.spares.use(0, async (spare) => {
      const rendering = await render(spare);
      if (rendering?.image.channels[0].buffer !== spare.get('output', 0)) return rendering;
      this.#held = undefined;
      this.buffers.exchange('frame', spare, 'output');
      return rendering;
    });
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
    const raw = await this.run('read', frame.file, memory, { bayer, serByteOrder, frameIndex: frame.frameIndex });
    const file = (await this.engine.preparation?.calibrate(frame, raw, this.buffers)) ?? raw;
    this.#held = { frame, file };
    return file;
  }
}
