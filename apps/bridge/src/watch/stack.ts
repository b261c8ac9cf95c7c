import { addToMean, currentMean, startMean } from '@rbf/combine/internal';
import { FileError, type ImageFile, inspectImage, type Metadata } from '@rbf/io';
import { beginsList, keyOf, loadSums, planesOf, saveSums, type Sums } from './checkpoint.ts';
import { notify, type WatchOptions } from './options.ts';
import { exposureOf, publish, type Published, readPublished, removeStack, type StackPaths } from './stack-file.ts';
import type { Scratch, StackFrames } from './stack-frames.ts';
import { type Entry, imageOf } from './state.ts';

/** Saving the sums costs about as much as adding two frames. After a kill, at most this many are added again. */
const FRAMES_PER_CHECKPOINT = 16;

/**
 * The stack of one target and filter. Frames are always added from their files and in the order of the
 * state, so a stack that was interrupted comes out the same, bit for bit, as one that was not.
 */
export class Stack {
  readonly paths: StackPaths;
  /** What the FITS file holds. */
  published?: Published;
  readonly #options: WatchOptions;
  readonly #frames: StackFrames;
  readonly #channels: number;
  #sums?: Sums;
  #header?: Metadata;
  #unsaved = 0;
  /** The key of the last list that was dealt with, whether or not that went well. */
  #tried?: string;

  constructor(paths: StackPaths, colour: boolean, frames: StackFrames, options: WatchOptions) {
    this.#frames = frames;
    this.paths = paths;
    this.#channels = colour ? 3 : 1;
    this.#options = options;
  }

  get byteLength(): number {
    return this.#sums ? planesOf(this.#sums.mean).reduce((sum, { length }) => sum + length, 0) : 0;
  }

  /** Brings the files up to date with these registered frames, and says whether there was anything to do. */
  async update(entries: readonly Entry[], scratch: Scratch): Promise<boolean> {
    const key = keyOf(entries);
    if (this.#tried === undefined) this.published = await readPublished(this.paths.fits);
    const isDone = key === this.#tried || key === this.published?.key;
    this.#tried = key;
    if (isDone) return false;
    if (!this.#sums || !beginsList(this.#sums, entries)) this.#sums = await loadSums(this.paths.sums, entries);
    await this.#addNew(entries, scratch);
    await this.#survive(() => this.#publish(entries, scratch));
    if (this.#unsaved >= FRAMES_PER_CHECKPOINT) await this.#checkpoint();
    return true;
  }

  /** Frees the memory. */
  async putAway(): Promise<void> {
    if (this.#unsaved > 0) await this.#checkpoint();
    this.#sums = undefined;
  }

  async #addNew(entries: readonly Entry[], scratch: Scratch): Promise<void> {
    const missed: string[] = [];
    for (const entry of entries.slice(this.#sums?.count ?? 0)) {
      this.#options.signal?.throwIfAborted();
      const path = imageOf(this.#options.output, entry) ?? '';
      try {
        this.#add(await this.#frames.read(entry, scratch));
      } catch (error) {
        if (!(error instanceof FileError || error instanceof RangeError)) throw error;
        missed.push(error instanceof FileError ? error.message : `${path}: ${error.message}`);
      }
    }
    if (this.#sums) Object.assign(this.#sums, { count: entries.length, key: keyOf(entries) });
    if (missed.length > 0) notify(this.#options, `The stack goes without ${missed.length} of its frames. ${missed[0]}`);
  }

  #add({ image, metadata, white }: ImageFile & { readonly white: number }): void {
    this.#sums ??= { mean: startMean(image, this.#channels), count: 0, frames: 0, key: '', exposure: 0 };
    // Until the count is set, these sums must not pass for the start of any list.
    this.#sums.key = '';
    addToMean(this.#sums.mean, image, white);
    this.#sums.frames++;
    this.#sums.exposure += exposureOf(metadata.cards);
    this.#header = metadata;
    this.#unsaved++;
  }

  async #publish(entries: readonly Entry[], scratch: Scratch): Promise<void> {
    if (!this.#sums) {
      if (entries.length > 0 || !this.published) return;
      this.published = undefined;
      return removeStack(this.paths);
    }
    const { width, height } = this.#sums.mean.sums;
    const last = imageOf(this.#options.output, entries[entries.length - 1]) ?? '';
    const header = this.#header ?? (await inspectImage(last)).metadata;
    const length = this.#channels * width * height;
    const mean = currentMean(
      this.#sums.mean,
      new Float32Array(scratch(length * Float32Array.BYTES_PER_ELEMENT).buffer, 0, length),
    );
    this.published = await publish(this.paths, mean, this.#sums, { header, force: this.#options.force });
    this.#options.onEvent?.({ type: 'stack', file: this.paths.fits, frames: this.#sums.frames });
  }

  async #checkpoint(): Promise<void> {
    const sums = this.#sums;
    if (sums?.key) await this.#survive(() => saveSums(this.paths.sums, sums));
    this.#unsaved = 0;
  }

  /** On Windows a file that is open in a viewer cannot be replaced. That must not end the night. */
  async #survive(job: () => Promise<void>): Promise<void> {
    try {
      await job();
    } catch (error) {
      if (!(error instanceof FileError)) throw error;
      notify(this.#options, `${error.message} The stack will be written with the next frame, or at the next start.`);
    }
  }
}
