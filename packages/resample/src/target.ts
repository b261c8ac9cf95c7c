import type { Image, Samples, Size } from '@rbf/core';
import { type OptionNames } from '@rbf/spline/internal';
import type { Engine } from './engine.ts';
import { checkWindow, intersect, type Rectangle, wholeOf } from './rectangle.ts';
import {
  alignsWith,
  allocateLike,
  checkImage,
  copyRows,
  integerRange,
  isFloat,
  narrowType,
  stageRows,
  viewLike,
} from './samples.ts';
import type { Levels } from './source.ts';

/** Where output goes, and in what form. */
export interface OutputOptions {
  /** Write only rows `from` up to but not including `to`. Any split gives the same bytes. Default: all. */
  readonly rows?: readonly [from: number, to: number];
  /** Make only this part of the output. The result, `into` and `coverage` then have its size. Default: all. */
  readonly window?: Rectangle;
  /** Output channels to write into, of any sample type. Default: new ones of the source's type. */
  readonly into?: readonly Samples[];
  /** Multiplies values before they are rounded, for example 257 from 8 to 16 bits. Default 1. */
  readonly gain?: number;
  /** The value of pixels with no data: 0 or, for float samples, NaN. Default 0. */
  readonly fill?: number;
  /** Black is a colour: areas of 0 are not missing, and pixels with data may come out as 0. Default false. */
  readonly zeroIsData?: boolean;
  /** An output mask to write into: 1 where every channel has data, and 0 elsewhere. */
  readonly coverage?: Uint8Array;
}

export const OUTPUT_OPTIONS: OptionNames<OutputOptions> = {
  rows: true,
  window: true,
  into: true,
  gain: true,
  fill: true,
  zeroIsData: true,
  coverage: true,
};

/** The room that `gather` takes for a sample, which must be of a narrow type. */
export const BAND_SAMPLE_BYTES = 4;

/** Stands for 0 in float pixels that have data: the least normal f32, which no reader flushes to zero. */
const NEARLY_ZERO = 2 ** -126;

/** Takes finished tiles out of the engine. */
export class Target {
  readonly image: Image;
  /** The whole output, of which `image` is the window. */
  readonly size: Size;
  /** The pixels to write. */
  readonly region: Rectangle;
  readonly #window: Rectangle;
  readonly #engine: Engine;
  readonly #gain: number;
  readonly #fill: number;
  readonly #zeroIsData: boolean;
  readonly #coverage: Uint8Array | undefined;
  /** Where pixels go, and the row of `image` that those arrays start with. */
  #channels: readonly Samples[];
  #firstRow = 0;

  constructor(engine: Engine, source: Image, size: Size, options: OutputOptions) {
    const {
      window = wholeOf(size),
      rows = [0, size.height],
      gain = 1,
      fill = 0,
      zeroIsData = false,
      coverage,
    } = options;
    checkWindow(window, size);
    const { width, height } = window;
    const models = source.bayer ? Array<Samples>(3).fill(source.channels[0]) : source.channels;
    const channels = options.into ?? models.map((samples) => allocateLike(samples, width * height));
    this.image = { width, height, channels };
    this.#channels = channels;
    this.size = size;
    this.region = intersect(window, { left: 0, top: rows[0], width: size.width, height: rows[1] - rows[0] });
    this.#window = window;
    this.#engine = engine;
    this.#gain = gain;
    this.#fill = fill;
    this.#zeroIsData = zeroIsData;
    this.#coverage = coverage;

    checkImage(this.image, 'output');
    if (channels.length !== models.length) {
      throw new RangeError(`"into" has ${channels.length} channels. This image needs ${models.length}.`);
    }
    if (channels.some((output) => source.channels.some((input) => overlap(input, output)))) {
      throw new RangeError('"into" shares memory with the image. Give it arrays of its own.');
    }
    if (!rows.every(Number.isInteger) || rows[0] < 0 || rows[0] > rows[1] || rows[1] > size.height) {
      throw new RangeError(`Rows ${rows[0]} to ${rows[1]} are no band of the output. Keep within 0 to ${size.height}.`);
    }
    if (!Number.isFinite(gain)) throw new RangeError(`The gain is ${gain}. It must be a finite number.`);
    if (fill !== 0 && !Number.isNaN(fill)) throw new RangeError(`The fill is ${fill}. It must be 0 or NaN.`);
    if (Number.isNaN(fill) && !channels.every(isFloat)) {
      throw new RangeError('Integer samples cannot hold NaN. Fill with 0, or write float samples.');
    }
    if (coverage && coverage.length !== width * height) {
      throw new RangeError(`The coverage mask has ${coverage.length} samples. The output has ${width * height}.`);
    }
  }

  /**
   * Gathers all that `render` writes to these rows of the output at `address` in the engine, and then copies it out in one
   * piece, which is far quicker than a row of a tile at a time. It must write all of the region there.
   */
  gather(rows: Rectangle, address: number, render: () => void): void {
    const { top, width, height } = this.#crop(intersect(rows, this.region)).part;
    const { buffer } = this.#engine.bytes;
    const starts = this.image.channels.map((_, i) => address + i * BAND_SAMPLE_BYTES * width * height);
    this.#firstRow = top;
    this.#channels = this.image.channels.map((like, i) => viewLike(like, buffer, starts[i], width * height));
    render();
    this.image.channels.forEach((samples, i) => {
      const stride = width * samples.BYTES_PER_ELEMENT;
      const to = { buffer: samples.buffer, start: samples.byteOffset + top * stride, stride };
      copyRows({ buffer, start: starts[i], stride }, to, stride, height);
    });
  }

  /** The rows of `tile` that belong to the band. Its height is 0 or less when there are none. */
  clip(tile: Rectangle): Rectangle {
    const { top, width, height } = intersect(tile, this.region);
    return { left: tile.left, top, width: tile.width, height: width > 0 ? height : 0 };
  }

  /** Where the window's share of some rows lies in `image`, and how many of their columns come before it. */
  #crop(rows: Rectangle): { part: Rectangle; skipped: number } {
    const { left, top, width, height } = intersect(rows, this.#window);
    return {
      part: { left: left - this.#window.left, top: top - this.#window.top, width, height },
      skipped: left - rows.left,
    };
  }

  writeMissing(channel: number, rows: Rectangle): void {
    const { part } = this.#crop(rows);
    for (let y = part.top; y < part.top + part.height; y++) {
      const start = y * this.image.width + part.left;
      const at = start - this.#firstRow * this.image.width;
      this.#channels[channel].fill(this.#fill, at, at + part.width);
      this.#coverage?.fill(0, start, start + part.width);
    }
  }

  /** Writes the engine's floats from index `first` on, `stride` to a row. Channels must come in order. */
  writeFloats(channel: number, rows: Rectangle, start: number, stride: number): void {
    const engine = this.#engine;
    const samples = this.#channels[channel];
    const type = narrowType(samples);
    if (type < 0) return this.writeValues(channel, rows, engine.floats.subarray(start), stride);

    const { part, skipped } = this.#crop(rows);
    const first = start + skipped;
    const { width } = this.image;
    const size = samples.BYTES_PER_ELEMENT;
    const corner = (part.top - this.#firstRow) * width + part.left;
    const to = { buffer: samples.buffer, start: samples.byteOffset + corner * size, stride: width * size };
    const { buffer } = engine.bytes;
    const stage = stageRows(engine, samples, corner, width, part.width);
    const isUnchanged = this.#gain === 1 && Number.isNaN(this.#fill) && this.#zeroIsData;
    if (isUnchanged && stride % 2 === 0 && alignsWith(stage, first)) {
      copyRows({ buffer, start: first * 4, stride: stride * 4 }, to, part.width * size, part.height);
    } else {
      // Packing writes whole vectors, which must not spill into pixels that are done.
      const packed = samples.buffer === buffer && size > 1 && part.width % 8 === 0 ? to : stage;
      engine.setPacking(this.#gain, this.#fill, this.#forZero(samples));
      engine.pack(type, first * 4, stride * 4, packed.start, packed.stride, part.width, part.height);
      if (packed === stage)
        copyRows({ buffer, start: stage.start, stride: stage.stride }, to, part.width * size, part.height);
    }
    if (!this.#coverage) return;
    const isWhole = !engine.mayBeMissing(first * 4, part.height * stride);
    this.#cover(this.#coverage, channel, part, isWhole ? undefined : engine.floats.subarray(first), stride);
  }

  /** As `writeFloats`, for values made from a box that holds its samples at these levels. */
  writeLevelled(channel: number, rows: Rectangle, start: number, stride: number, { offset, unit }: Levels): void {
    if (offset === 0 && unit === 1) return this.writeFloats(channel, rows, start, stride);
    const values = Float64Array.from(this.#engine.floats.subarray(start, start + rows.height * stride));
    this.writeValues(
      channel,
      rows,
      values.map((value) => value * unit + offset),
      stride,
    );
  }

  /** As `writeFloats`, in double precision and without SIMD. */
  writeValues(channel: number, rows: Rectangle, all: Float32Array | Float64Array, stride: number): void {
    const { part, skipped } = this.#crop(rows);
    const values = all.subarray(skipped);
    const samples = this.#channels[channel];
    const isInteger = !isFloat(samples);
    const [low, high] = integerRange(samples);
    const forZero = this.#forZero(samples);
    for (let y = 0; y < part.height; y++) {
      const row = (part.top - this.#firstRow + y) * this.image.width + part.left;
      for (let x = 0; x < part.width; x++) {
        const value = values[y * stride + x] * this.#gain;
        samples[row + x] = isInteger ? Math.min(Math.max(Math.round(value), low), high) : value;
        if (Number.isNaN(value)) samples[row + x] = this.#fill;
        else if (samples[row + x] === 0) samples[row + x] = forZero;
      }
    }
    if (this.#coverage) this.#cover(this.#coverage, channel, part, values, stride);
  }

  #forZero(samples: Samples): number {
    if (this.#zeroIsData) return 0;
    return isFloat(samples) ? NEARLY_ZERO : 1;
  }

  /** Without `values`, all of the part has data in this channel. */
  #cover(
    mask: Uint8Array,
    channel: number,
    part: Rectangle,
    values: Float32Array | Float64Array | undefined,
    stride: number,
  ): void {
    for (let y = 0; y < part.height; y++) {
      const row = (part.top + y) * this.image.width + part.left;
      if (channel === 0) mask.fill(1, row, row + part.width);
      if (!values) continue;
      for (let x = 0; x < part.width; x++) if (Number.isNaN(values[y * stride + x])) mask[row + x] = 0;
    }
  }
}

function overlap(a: Samples, b: Samples): boolean {
  return (
    a.buffer === b.buffer && a.byteOffset < b.byteOffset + b.byteLength && b.byteOffset < a.byteOffset + a.byteLength
  );
}
