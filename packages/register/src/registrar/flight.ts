import type { Image } from '@rbf/core';
import { SCAN_ALIGNMENT } from '@rbf/detect/internal';
import { type ImageFile, readImage } from '@rbf/io';
import { colourCount } from '../frame/apply-registration.ts';
import { GREEN } from '../frame/colours.ts';
import { type Lane, Lanes } from '../pool/lanes.ts';
import { allEnded, Pool, type Run } from '../pool/pool.ts';
import { type Frame, type FrameStars, stampOf } from './frame.ts';
import type { FrameOptions, Stage, StarOptions } from './options.ts';

/**
 * The brightest stars carry nearly all the weight of a fit, so at first only they are measured. The rest are for a small
 * overlap or an intricate warp.
 */
export const STARS = { first: 1500, most: 8000 };

/** The threads and the memory that all the frames of a registrar share. */
export class Crew {
  readonly pool: Pool;
  readonly lanes: Lanes;
  #deep?: { readonly key: string; readonly stars: Promise<FrameStars> };
  #mask?: { readonly key: string; readonly image: Promise<Image> };

  constructor(threads: number) {
    this.pool = new Pool(threads);
    this.lanes = new Lanes(threads);
  }

  /** Runs `job` once there is room for a frame that needs this much memory. */
  fly<T>(bytes: number, options: FrameOptions, job: (flight: Flight) => Promise<T>): Promise<T> {
    return this.lanes.use(bytes, (lane) => job(new Flight(this, lane, options)));
  }

  /** The reference's stars in full, which are found once, by whichever flight first needs them. */
  async deepStars(reference: Frame, flight: Flight): Promise<FrameStars> {
    while (this.#deep?.key === reference.key) {
      const known = this.#deep;
      try {
        return await known.stars;
      } catch {
        // The flight that sought them may have been cancelled, which must not fail this one.
        if (this.#deep === known) this.#deep = undefined;
      }
    }
    this.#deep = { key: reference.key, stars: flight.detect(reference, STARS.most) };
    return this.#deep.stars;
  }

  async mask(path: string): Promise<Image> {
    const key = `${path} ${await stampOf(path)}`;
    if (this.#mask?.key !== key) {
      const allocate = (bytes: number): Uint8Array => new Uint8Array(new SharedArrayBuffer(bytes));
      this.#mask = { key, image: readImage(path, { bayer: 'none', allocate }).then(withoutAlpha) };
    }
    return this.#mask.image;
  }
}

/** An opaque black pixel is black. */
function withoutAlpha({ image }: ImageFile): Image {
  return { ...image, channels: image.channels.slice(0, image.channels.length >= 3 ? 3 : 1) };
}

/** One frame on its way through the threads, with the memory that it holds meanwhile. */
export class Flight {
  readonly lane: Lane;
  readonly run: Run;
  readonly threads: number;
  readonly crew: Crew;
  readonly #options: StarOptions & Pick<FrameOptions, 'onStage'>;
  #held?: { readonly frame: Frame; readonly file: ImageFile };

  constructor(crew: Crew, lane: Lane, options: FrameOptions) {
    this.lane = lane;
    this.run = crew.pool.runner(options.signal);
    this.threads = crew.pool.threads;
    this.crew = crew;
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
    const memory = this.lane.buffer('frame', frame.info.byteLength);
    const { bayer, serByteOrder } = this.#options;
    const file = await this.run('read', frame.file, memory, { bayer, serByteOrder, frameIndex: frame.frameIndex });
    this.#held = { frame, file };
    return file;
  }

  async detect(frame: Frame, maxStars: number = STARS.first): Promise<FrameStars> {
    const { image } = await this.read(frame);
    const { mask, alignChannels } = this.#options;
    const options = { maxStars, mask: mask === undefined ? undefined : await this.crew.mask(mask) };
    this.begin('detect');
    if (alignChannels && colourCount(image) >= 3) {
      const colours = await this.run('detectColours', image, options);
      return { stars: colours[GREEN], colours };
    }
    return { stars: await this.run('measureStars', image, await this.#findPeaks(image), options) };
  }

  async #findPeaks(image: Image): Promise<Float32Array> {
    // Scans have to be copied between threads, which pays only if some would otherwise be idle.
    const bands = splitRows(image.height, Math.floor(this.threads / this.crew.lanes.busy) || 1, SCAN_ALIGNMENT);
    if (bands.length === 1) return this.run('findPeaks', image);
    return this.run('gatherPeaks', image, await allEnded(bands.map((rows) => this.run('scanRows', image, rows))));
  }
}

/** At most `count` bands, which start at multiples of `alignment`. */
export function splitRows(height: number, count: number, alignment: number): [from: number, to: number][] {
  const rows = alignment * Math.ceil(height / alignment / count);
  return Array.from({ length: Math.ceil(height / rows) }, (_, i) => [i * rows, Math.min(height, (i + 1) * rows)]);
}
