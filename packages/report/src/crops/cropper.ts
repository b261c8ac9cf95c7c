import { createHash } from 'node:crypto';
import type { Image, Size } from '@rbf/core';
import { FileError, readImage, type ReadOptions } from '@rbf/io';
import type { FrameAddress, RegisteredRecord } from '@rbf/register';
import { type Fitted, prepareFit } from '../drawings.ts';
import type { Crop } from '../protocol.ts';
import { cutFrom, type Cutting, finishCrop, rowsNeeded } from './cut.ts';
import { chooseSites } from './sites.ts';

/** About 20 MB of patches. In a longer session, reading the few chosen frames again is a small share of the run. */
const MOST_KEPT = 500;
/** Names of files from which single rows can be read. */
const PLAIN_FITS = /\.(fits?|fts)$/i;
const KEY_DIGITS = 16;

type Picture = FrameAddress & Size;

/** The same for as long as the frame, the reference and the fit are. */
export function cropKeyOf({ name, keys, shift, expectedError }: RegisteredRecord): string {
  return createHash('sha256')
    .update(JSON.stringify([name, keys.fit, shift, expectedError]))
    .digest('hex')
    .slice(0, KEY_DIGITS);
}

/** Cuts crops from frames as they pass through memory, and reads the files only for those that did not. */
export class Cropper {
  readonly #kept = new Map<string, Cutting[]>();
  readonly #options: Pick<ReadOptions, 'serByteOrder'>;
  #reference?: { readonly picture: Picture; readonly image: Image };
  #memory = new Uint8Array(0);

  constructor({ serByteOrder }: Pick<ReadOptions, 'serByteOrder'>) {
    this.#options = { serByteOrder };
  }

  keep(record: RegisteredRecord, frame: Image): void {
    if (record.status === 'reference') {
      // Where to cut it is known only at the end, and a copy costs less than unpacking it again.
      if (PLAIN_FITS.test(record.file) || this.#reference) return;
      const image = { ...frame, channels: frame.channels.map((channel) => channel.slice()) };
      this.#reference = { picture: record.reference, image };
    } else if (this.#kept.size < MOST_KEPT && !this.#kept.has(cropKeyOf(record))) {
      const fitted = prepareFit(record);
      const crops = fitted && chooseSites(fitted).map((site) => cutFrom('frame', frame, site));
      if (crops) this.#kept.set(cropKeyOf(record), crops);
    }
  }

  /** For each frame, its crops or why there are none. */
  async cut(fits: readonly Fitted[]): Promise<Map<Fitted, Crop[] | string>> {
    const results = new Map<Fitted, Crop[] | string>();
    const halves = new Map<Fitted, Cutting[]>();
    for (const fitted of fits) {
      const half = this.#kept.get(cropKeyOf(fitted.record)) ?? (await this.#cutFrame(fitted));
      if (typeof half === 'string') results.set(fitted, half);
      else halves.set(fitted, half);
    }
    // A folder may hold the results of runs with different references.
    while (halves.size > 0) {
      const [[{ record }]] = halves;
      const group = [...halves].filter(([each]) => isSame(each.record.reference, record.reference));
      const sites = group.flatMap(([, half]) => half);
      const image = await this.#read(record.reference, rowsNeeded('reference', record.reference, sites));
      for (const [fitted, half] of group) {
        const crops = typeof image === 'string' ? image : half.map((it) => finishCrop(cutFrom('reference', image, it)));
        results.set(fitted, crops);
        halves.delete(fitted);
      }
    }
    return results;
  }

  async #cutFrame(fitted: Fitted): Promise<Cutting[] | string> {
    const sites = chooseSites(fitted);
    const image = await this.#read(fitted.record, rowsNeeded('frame', fitted.record, sites));
    return typeof image === 'string' ? image : sites.map((site) => cutFrom('frame', image, site));
  }

  /** The pixels are good until the next call. */
  async #read(picture: Picture, bands: [number, number][]): Promise<Image | string> {
    if (this.#reference && isSame(this.#reference.picture, picture)) return this.#reference.image;
    const allocate = (bytes: number): Uint8Array =>
      bytes <= this.#memory.length ? this.#memory : (this.#memory = new Uint8Array(bytes));
    const { file, frameIndex: frame, width, height } = picture;
    try {
      const { image } = await readImage(file, { ...this.#options, bayer: 'none', frame, rows: merge(bands), allocate });
      if (image.width === width && image.height === height) return image;
      return `${file} has changed its size since it was registered. Register it again.`;
    } catch (error) {
      if (error instanceof FileError) return error.message;
      throw error;
    }
  }
}

function isSame(first: FrameAddress, second: FrameAddress): boolean {
  return first.file === second.file && first.frameIndex === second.frameIndex;
}

function merge(bands: [number, number][]): [number, number][] {
  const merged: [number, number][] = [];
  for (const [from, to] of bands.toSorted((a, b) => a[0] - b[0])) {
    const last = merged.at(-1);
    if (last && from <= last[1]) last[1] = Math.max(last[1], to);
    else merged.push([from, to]);
  }
  return merged;
}
