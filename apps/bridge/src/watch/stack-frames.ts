import { join } from 'node:path';
import { FileError, type ImageFile, inspectImage, type Metadata, readImage } from '@rbf/io';
import { judgeWhite } from '@rbf/io/internal';
import { applyRegistration, readModel } from '@rbf/register';
import { LiveCalibration } from '@rbf/stack/internal';
import { stampOf } from './files.ts';
import { notify, type WatchOptions } from './options.ts';
import { type Entry, folderOf, imageOf, isRegistered, saveState, type State } from './state.ts';

/** Milliseconds after the last flat or dark, when the series is taken to be over. Until then, stacks are not rebuilt. */
const SERIES_PAUSE = 60_000;

/** Memory on loan until the next call. */
export type Scratch = (byteLength: number) => Uint8Array;

/** Gives the stacks their frames: calibrated from the originals where darks or flats fit, and else as they were registered. */
export class StackFrames {
  readonly #state: State;
  readonly #options: WatchOptions;
  readonly #calibration: LiveCalibration;
  readonly #files: Set<string>;
  /** The entries whose `calibration` is up to date, with their stamps. */
  readonly #matched = new WeakMap<Entry, string>();
  #arrivedAt? = -Infinity;

  constructor(state: State, options: WatchOptions) {
    this.#state = state;
    this.#options = options;
    this.#calibration = new LiveCalibration(options, (message) => notify(options, message));
    this.#files = new Set(state.calibration?.files);
    for (const entry of state.frames) if (entry.calibration) this.#matched.set(entry, entry.stamp);
  }

  /** Whether calibration frames have come, and no more are expected. */
  get isDue(): boolean {
    return performance.now() - (this.#arrivedAt ?? Infinity) > SERIES_PAUSE;
  }

  note(file: string): void {
    this.#files.add(file);
    this.#arrivedAt = performance.now();
  }

  /** Brings each entry's `calibration` up to date. Rejects with a `FileError` if a library cannot be read. */
  async match(): Promise<void> {
    const state = this.#state;
    const before = JSON.stringify([state.calibration, state.frames.map((entry) => entry.calibration)]);
    const last = state.calibration?.key;
    if (this.#arrivedAt !== undefined) {
      this.#arrivedAt = undefined;
      const files = [...this.#files].sort();
      const key = await this.#calibration.use(files);
      state.calibration = key === undefined ? undefined : { key, files };
    }
    const isSame = state.calibration?.key === last;
    for (const entry of state.frames.filter(isRegistered)) {
      if (isSame && (!last || this.#matched.get(entry) === entry.stamp)) continue;
      this.#matched.set(entry, entry.stamp);
      // A stack keeps what it has of a frame whose original is gone.
      if (await isThere(entry)) entry.calibration = await this.#orNotify(() => this.#calibration.keyOf(entry.file));
    }
    const after = JSON.stringify([state.calibration, state.frames.map((entry) => entry.calibration)]);
    if (after !== before) await saveState(this.#options.output, state);
  }

  /** On the reference's grid, with the header of the registered file. */
  async read(entry: Entry, scratch: Scratch): Promise<ImageFile & { readonly white: number }> {
    const path = imageOf(this.#options.output, entry) ?? '';
    const { metadata: header } = await inspectImage(path, { bayer: 'none' });
    const calibrated = await this.#orNotify(() => this.#calibrated(entry, header));
    if (calibrated) return calibrated;
    const { image, metadata } = await readImage(path, { bayer: 'none', allocate: scratch });
    return { image, metadata, white: metadata.range?.[1] ?? judgeWhite(image, metadata.sampleType) };
  }

  async #calibrated(entry: Entry, metadata: Metadata): Promise<(ImageFile & { white: number }) | undefined> {
    if (!entry.calibration) return undefined;
    if (!(await isThere(entry))) throw new FileError(entry.file, 'unreadable', 'has been moved or changed.');
    const frame = await this.#calibration.read(entry.file, entry.calibration);
    if (!frame) return undefined;
    const model = await readModel(join(folderOf(this.#options.output, entry), `${entry.name}.rbf.json`));
    const { interpolation, clamp } = this.#options;
    return {
      image: applyRegistration(frame.image, model, model.grid, { interpolation, clamp }),
      metadata,
      white: frame.white,
    };
  }

  async #orNotify<T>(job: () => Promise<T>): Promise<T | undefined> {
    try {
      return await job();
    } catch (error) {
      if (!(error instanceof FileError)) throw error;
      notify(this.#options, `${error.message} A frame is stacked without calibration.`);
      return undefined;
    }
  }
}

async function isThere({ file, stamp }: Entry): Promise<boolean> {
  return (await stampOf(file)) === stamp;
}
