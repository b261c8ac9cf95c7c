import type { Image as Pixels } from '@rbf/core';
import { ImageOp, SampleType } from './constants.ts';
import type { PointLike, Rect } from './geometry.ts';
import { type Part, Raster, type Region } from './raster.ts';
import { sampleFormat, type SampleFormat } from './samples.ts';
import { deviationOf, maximumOf, meanOf, medianOf, minimumOf } from './statistics.ts';

const OPERATIONS: Readonly<Record<number, (a: number, b: number) => number>> = {
  [ImageOp.Nop]: (a) => a,
  [ImageOp.Mov]: (_, b) => b,
  [ImageOp.Add]: (a, b) => a + b,
  [ImageOp.Sub]: (a, b) => a - b,
  [ImageOp.Mul]: (a, b) => a * b,
  [ImageOp.Div]: (a, b) => (b === 0 ? 1 : a / b),
  [ImageOp.Pow]: (a, b) => a ** b,
  [ImageOp.Dif]: (a, b) => Math.abs(a - b),
  [ImageOp.Min]: Math.min,
  [ImageOp.Max]: Math.max,
};

type Shape = [
  width: number,
  height: number,
  channels?: number,
  colorSpace?: number,
  bits?: number,
  sampleType?: number,
];
type Fillable = { readonly length: number; [index: number]: number };

function blank(width: number, height: number, channels: number, { array }: SampleFormat): Pixels {
  if (![width, height, channels].every((count) => Number.isInteger(count) && count > 0)) {
    throw new RangeError(`An image cannot be ${width} x ${height} x ${channels}. Each must be a whole number from 1.`);
  }
  return { width, height, channels: Array.from({ length: channels }, () => new array(width * height)) };
}

/** Samples run from 0 to 1, however they are stored. */
export class Image extends Raster {
  constructor(...from: Shape | [image: Image] | []) {
    super();
    if (from.length === 0) return;
    if (from.length === 1) {
      this.pixels = { ...from[0].pixels, channels: from[0].pixels.channels.map((channel) => channel.slice()) };
      return;
    }
    const [width, height, channels = 1, , bits = 32, sampleType = bits < 32 ? SampleType.Integer : SampleType.Real] =
      from;
    this.pixels = blank(width, height, channels, sampleFormat(bits, sampleType === SampleType.Real));
  }

  /** Fills `array` with one channel, row by row. A plain array takes the length that it needs. */
  getSamples(array: Fillable, rect?: Rect, channel = -1): void {
    if (Array.isArray(array)) array.length = 0;
    const region = this.#channelFor(Array.isArray(array) ? Infinity : array.length, rect, channel);
    const white = whiteIn(array);
    this.visit(
      region,
      (x, y, c, i) => (array[i] = white === 1 ? this.sample(x, y, c) : Math.round(this.sample(x, y, c) * white)),
    );
  }

  setSamples(array: ArrayLike<number>, rect?: Rect, channel = -1): void {
    const white = whiteIn(array);
    this.visit(this.#channelFor(array.length, rect, channel), (x, y, c, i) =>
      this.setSample(array[i] / white, x, y, c),
    );
  }

  /** Bilinear. Here, as in `sample`, whole numbers name the pixels themselves. */
  interpolate(point: PointLike, channel?: number): number;
  interpolate(x: number, y: number, channel?: number): number;
  interpolate(x: number | PointLike, y = 0, channel = 0): number {
    if (typeof x === 'object') return this.interpolate(x.x, x.y, y);
    const between = (at: number, size: number, read: (index: number) => number): number => {
      const inside = Math.min(size - 1, Math.max(0, at));
      const share = inside % 1;
      return read(Math.floor(inside)) * (1 - share) + read(Math.ceil(inside)) * share;
    };
    return between(y, this.height, (row) => between(x, this.width, (column) => this.sample(column, row, channel)));
  }

  /** Becomes a copy of part of another image, and keeps its own sample format. */
  assign(source: Image, ...part: Part): void {
    const region = source.region(...part);
    const { rect, channels } = region;
    const copy = imageOf(blank(rect.width, rect.height, channels.length, this.format));
    source.visit(region, (x, y, c) =>
      copy.setSample(source.sample(x, y, c), x - rect.x0, y - rect.y0, c - channels[0]),
    );
    this.pixels = copy.pixels;
  }

  fill(value: number, ...part: Part): void {
    this.apply(value, ImageOp.Mov, ...part);
  }

  invert(...part: Part): void {
    this.visit(this.region(...part), (x, y, c) => this.setSample(1 - this.sample(x, y, c), x, y, c));
  }

  /** Combines each selected sample with a number, or with an image whose corner is laid at `at` of `channel`. */
  apply(value: number, operation?: number, ...part: Part): void;
  apply(image: Image, operation?: number, at?: PointLike, channel?: number, ...part: Part): void;
  apply(operand: number | Image, operation: number = ImageOp.Mov, ...rest: unknown[]): void {
    const combine = OPERATIONS[operation];
    if (!combine)
      throw new RangeError(
        `rbf's Image.apply() has no operation ${operation}, only ${Object.keys(ImageOp).join(', ')}.`,
      );
    const change = (x: number, y: number, c: number, by: number): void =>
      this.setSample(combine(this.sample(x, y, c), by), x, y, c);
    if (typeof operand === 'number')
      return this.visit(this.region(...(rest as Part)), (x, y, c) => change(x, y, c, operand));

    const [at = { x: 0, y: 0 }, channel = -1, ...part] = rest as [PointLike?, number?, ...Part];
    const region = operand.region(...part);
    const [dx, dy] = [at.x - region.rect.x0, at.y - region.rect.y0];
    const dc = (channel < 0 ? this.selectedChannel : channel) - region.channels[0];
    const rect = region.rect.intersection(this.bounds.movedBy(-dx, -dy));
    const channels = region.channels.filter((c) => c + dc < this.numberOfChannels);
    operand.visit({ rect, channels }, (x, y, c) => change(x + dx, y + dy, c + dc, operand.sample(x, y, c)));
  }

  median(...part: Part): number {
    return medianOf(this.#values(part));
  }

  mean(...part: Part): number {
    return meanOf(this.#values(part));
  }

  stdDev(...part: Part): number {
    return deviationOf(this.#values(part));
  }

  minimum(...part: Part): number {
    return minimumOf(this.#values(part));
  }

  maximum(...part: Part): number {
    return maximumOf(this.#values(part));
  }

  /** The median distance from `center`, which is the median unless given. */
  MAD(center?: number, ...part: Part): number {
    const values = this.#values(part);
    const middle = center ?? medianOf(values);
    return medianOf(values.map((value) => Math.abs(value - middle)));
  }

  /** Leaves out NaN, which marks a pixel with no data. */
  #values(part: Part): Float64Array {
    const region = this.region(...part);
    const values = new Float64Array(region.rect.area * region.channels.length);
    let count = 0;
    this.visit(region, (x, y, c) => {
      values[count] = this.sample(x, y, c);
      if (!Number.isNaN(values[count])) count++;
    });
    return values.subarray(0, count);
  }

  #channelFor(room: number, rect: Rect | undefined, channel: number): Region {
    const chosen = channel < 0 ? this.selectedChannel : channel;
    const region = this.region(rect, chosen, chosen);
    if (room < region.rect.area)
      throw new RangeError(`The array holds ${room} samples, and needs ${region.rect.area}.`);
    return region;
  }
}

/** Arrays of unsigned integers hold their own full range. */
function whiteIn(array: ArrayLike<number>): number {
  const isInteger = array instanceof Uint8Array || array instanceof Uint16Array || array instanceof Uint32Array;
  return isInteger ? 256 ** array.BYTES_PER_ELEMENT - 1 : 1;
}

/** @internal Wraps the pixels without copying them. */
export function imageOf(pixels: Pixels): Image {
  return Object.assign(new Image(), { pixels });
}
