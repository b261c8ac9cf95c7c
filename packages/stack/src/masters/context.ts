import { FileError, type ImageInfo } from '@rbf/io';
import type { Run } from '@rbf/register/internal';
import type { Levels } from './levels.ts';
import { floatBytes, type Reading, type Source } from './pixels.ts';
import type * as tasks from './tasks.ts';

export type MasterTasks = typeof tasks;

/** What building and loading masters needs from its caller. */
export interface MasterContext {
  readonly run: Run<MasterTasks>;
  readonly threads: number;
  readonly reading: Reading;
  /** Where masters are saved. */
  readonly folder: string;
  readonly buffers: Buffers;
  /** Called for each calibration frame that has gone into a master. */
  readonly onFrame?: (file: string) => void;
}

/** A master on disk, ours or another program's. */
export interface StoredMaster extends Source {
  readonly levels: Levels;
  readonly flickering: readonly number[];
  /** Changes when the master does. */
  readonly stamp: string;
}

/** Frames that cannot be used, by path, with the reason. The night is then planned again without them. */
export class UnusableFrames extends Error {
  readonly frames: ReadonlyMap<string, { readonly skip: string; readonly unreadable?: boolean }>;

  constructor(frames: UnusableFrames['frames']) {
    super([...frames].map(([file, { skip }]) => `${file}: ${skip}`).join('\n'));
    this.frames = frames;
  }
}

/** Turns the failure to read a frame into `UnusableFrames`. */
export function asUnusable(error: unknown): never {
  if (!(error instanceof FileError)) throw error;
  throw new UnusableFrames(new Map([[error.path, { skip: error.reason, unreadable: true }]]));
}

/** Shared memory by its use. It is reused, since fresh pages are slow and old ones are freed late. */
export class Buffers {
  readonly #buffers = new Map<string, SharedArrayBuffer>();

  constructor(forFrames: readonly SharedArrayBuffer[] = []) {
    forFrames.forEach((buffer, slot) => this.#buffers.set(`frame ${slot}`, buffer));
  }

  get(use: string, bytes: number): SharedArrayBuffer {
    const kept = this.#buffers.get(use);
    if (kept && kept.byteLength >= bytes) return kept;
    const buffer = new SharedArrayBuffer(bytes);
    this.#buffers.set(use, buffer);
    return buffer;
  }

  /** With room for the frame as floats too, for when it serves a light. Pages that are not touched cost nothing. */
  forFrame(slot: number, info: ImageInfo): SharedArrayBuffer {
    return this.get(`frame ${slot}`, Math.max(info.byteLength, floatBytes(info)));
  }

  /** As `get`, but for the caller to keep. */
  take(use: string, bytes: number): SharedArrayBuffer {
    const buffer = this.get(use, bytes);
    this.#buffers.delete(use);
    return buffer;
  }

  /** Gives up all but these, for the caller to use. */
  keepOnly(...uses: string[]): SharedArrayBuffer[] {
    return [...this.#buffers.keys()].filter((use) => !uses.includes(use)).map((use) => this.take(use, 0));
  }
}
