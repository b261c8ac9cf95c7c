import type { Image, Size } from '@rbf/core';
import { FileError, readImage, type ReadOptions } from '@rbf/io';
import type { FrameAddress } from '@rbf/register';
import type { Fitted } from '../drawings.ts';
import type { Crop } from '../protocol.ts';
import { cutFrom, type Cutting, rowsNeeded, withReference } from './cut.ts';
import { chooseSites, possibleSites } from './sites.ts';

/** Names of files from which single rows can be read. */
const PLAIN_FITS = /\.(fits?|fts)$/i;

type Picture = FrameAddress & Size;

/** Cuts crops from frames as they pass through memory, and reads the files only for those that did not. */
export class Cropper {
  readonly #kept = new Map<Fitted, Cutting[]>();
  readonly #options: Pick<ReadOptions, 'serByteOrder'>;
  #reference?: { readonly picture: Picture; readonly image: Image };
  #memory = new Uint8Array(0);

  constructor({ serByteOrder }: Pick<ReadOptions, 'serByteOrder'>) {
    this.#options = { serByteOrder };
  }

  /** Where to cut it is known only at the end, and a copy costs less than unpacking it again. */
  keepReference(picture: Picture, image: Image): void {
    if (PLAIN_FITS.test(picture.file) || this.#reference) return;
    this.#reference = { picture, image: { ...image, channels: image.channels.map((channel) => channel.slice()) } };
  }

  keep(fitted: Fitted, frame: Image): void {
    const crops = chooseSites(fitted, frame).map((site) => cutFrom('frame', frame, site));
    this.#kept.set(fitted, crops);
  }

  /** For each frame, its crops or why there are none. */
  async cut(fits: readonly Fitted[]): Promise<Map<Fitted, Crop[] | string>> {
    const results = new Map<Fitted, Crop[] | string>();
    const halves = new Map<Fitted, Cutting[]>();
    for (const fitted of fits) {
      const half = this.#kept.get(fitted) ?? (await this.#cutFrame(fitted));
      if (typeof half === 'string') results.set(fitted, half);
      else halves.set(fitted, half);
    }
    // A folder may hold the results of runs with different references.
    while (halves.size > 0) {
      const [[{ record }]] = halves;
      const group = [...halves].filter(([each]) => isSame(each.record.reference, record.reference));
      const sites = group.flatMap(([, half]) => half);
      const image = await this.#read(record.reference, rowsNeeded('reference', record.reference, sites));
      const finish = typeof image === 'string' ? image : withReference(image);
      for (const [fitted, half] of group) {
        results.set(fitted, typeof finish === 'string' ? finish : half.map(finish));
        halves.delete(fitted);
      }
    }
    return results;
  }

  async #cutFrame(fitted: Fitted): Promise<Cutting[] | string> {
    const image = await this.#read(fitted.record, rowsNeeded('frame', fitted.record, possibleSites(fitted)));
    return typeof image === 'string' ? image : chooseSites(fitted, image).map((site) => cutFrom('frame', image, site));
  }

  /** The pixels are good until the next call. */
  async #read(picture: Picture, bands: [number, number][]): Promise<Image | string> {
    if (this.#reference && isSame(this.#reference.picture, picture)) return this.#reference.image;
    const allocate = (bytes: number): Uint8Array =>
      bytes <= this.#memory.length ? this.#memory : (this.#memory = new Uint8Array(bytes));
    const { file, frameIndex, width, height } = picture;
    try {
      const { image } = await readImage(file, {
        ...this.#options,
        bayer: 'none',
        frameIndex,
        rows: merge(bands),
        allocate,
      });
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
