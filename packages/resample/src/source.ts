import type { Image, Samples } from '@rbf/core';
import type { Engine } from './engine.ts';
import type { Rectangle } from './rectangle.ts';
import { coloursOf, mosaicNoise, redCorner } from './mosaic.ts';
import { alignsWith, copyRows, isFloat, narrowType, stageRows } from './samples.ts';
import { RING_BYTES, SourceRows } from './source-rows.ts';
import { isXTrans, xTransTable } from './x-trans.ts';

/**
 * How a box of wide samples fits into f32: it holds `(sample - offset) / unit`. Rounding then grows with the contrast
 * inside the box, not with the level of the data.
 */
export interface Levels {
  readonly offset: number;
  readonly unit: number;
}

interface SourceOptions {
  readonly zeroIsData: boolean;
  /** How to demosaic. Without it, each colour has only its own pixels, and NaN at the others. */
  readonly demosaic?: { readonly clamp: boolean; readonly coloursApart: boolean };
  /** The address of RING_BYTES for each channel, if the boxes will sweep across the whole image. */
  readonly rings?: number;
}

/** A box that is read in no order must stay in the second-level cache, with its woven copy and its floors. */
const CACHED_PIXELS = 40_960;

const UNCHANGED: Levels = { offset: 0, unit: 1 };

/** Brings parts of an image into the engine: channel c as f32 in slot c's box, demosaiced, NaN where it has no data. */
export class Source {
  /** The pixels that the boxes hold. */
  box: Rectangle = { left: 0, top: 0, width: 0, height: 0 };
  /** False only if the boxes hold no NaN. */
  hasGaps = true;
  readonly image: Image;
  readonly #engine: Engine;
  readonly #zeroIsData: boolean;
  readonly #demosaic: SourceOptions['demosaic'];
  /** A mosaic's sigma, measured when it is first needed. */
  #noise: number | undefined;
  readonly #firstSlot: number;
  readonly #margin: number;
  readonly #levels: Levels[] = [];
  readonly #rows: SourceRows[];

  constructor(engine: Engine, image: Image, options: SourceOptions) {
    this.image = image;
    this.#engine = engine;
    this.#zeroIsData = options.zeroIsData;
    this.#demosaic = options.demosaic;
    this.#noise = options.demosaic?.clamp ? undefined : Infinity;
    this.#firstSlot = image.bayer ? engine.MOSAIC_SLOT : 0;
    this.#margin = image.bayer && options.demosaic ? engine.MOSAIC_MARGIN : 0;
    const { rings } = options;
    this.#rows = rings
      ? image.channels.map((each, i) => new SourceRows(engine, rings + i * RING_BYTES, each, image))
      : [];
  }

  levels(channel: number): Levels {
    return this.#levels[this.image.bayer ? 0 : channel];
  }

  canHold(needed: Rectangle, capacity: number = CACHED_PIXELS): boolean {
    const { width, height } = boxAround(needed, this.#margin + this.#engine.BLANK_MARGIN);
    return width * height <= capacity;
  }

  /** Loads at least the `needed` pixels, which may reach beyond the image. */
  load(needed: Rectangle): void {
    const engine = this.#engine;
    const { channels, bayer } = this.image;
    const mayHaveZeros = this.#copy(boxAround(needed, this.#margin));
    // Most boxes have no zeros, and are spared the wider margin that judging them takes.
    if (!this.#zeroIsData && mayHaveZeros) {
      this.#copy(boxAround(needed, this.#margin + engine.BLANK_MARGIN));
      engine.markBlankAreas(this.#firstSlot, channels.length);
      this.hasGaps = true;
    }
    if (!bayer) return;
    if (!this.#demosaic) {
      engine.bytes.set(coloursOf(bayer), engine.STAGE);
      return engine.separateColours(this.#firstSlot, Math.sqrt(bayer.length));
    }
    const { coloursApart } = this.#demosaic;
    this.#noise ??= mosaicNoise(this.image);
    const noise = this.#noise / this.#levels[0].unit;
    if (!isXTrans(bayer)) return engine.demosaicBox(...redCorner(bayer), noise, coloursApart, this.hasGaps);
    engine.floats.set(xTransTable(bayer, coloursApart), engine.STAGE / 4);
    engine.demosaicXTrans(noise);
  }

  /** Returns false only if some channel has no zeros there. */
  #copy(box: Rectangle): boolean {
    const engine = this.#engine;
    const { width, height, channels } = this.image;
    const left = Math.max(box.left, 0);
    const top = Math.max(box.top, 0);
    const columns = Math.min(box.left + box.width, width) - left;
    const rows = Math.min(box.top + box.height, height) - top;
    const overhangs = columns < box.width || rows < box.height;
    this.box = box;
    this.hasGaps = overhangs;
    engine.setBox(box.left, box.top, box.width, box.height);
    const zeros = channels.map((samples, channel) => {
      const start = engine.boxOf(this.#firstSlot + channel) / 4;
      const to = start + (top - box.top) * box.width + left - box.left;
      const part = { left, top, width: columns, height: rows };
      if (overhangs) this.#fillAround(part, start, to);
      const isWide = narrowType(samples) < 0;
      this.#levels[channel] = isWide ? this.#copyWide(samples, part, to) : UNCHANGED;
      if (!isWide) return this.#copyNarrow(samples, part, to, this.#firstSlot + channel);
      this.hasGaps = true;
      return this.#levels[channel].offset === 0;
    });
    return zeros.every(Boolean);
  }

  /** Sets to NaN the box from `start` on, but for the part that lies at `to`. */
  #fillAround({ width, height }: Rectangle, start: number, to: number): void {
    const { floats } = this.#engine;
    const stride = this.box.width;
    floats.fill(NaN, start, to);
    for (let y = 1; y < height && width < stride; y++) floats.fill(NaN, to + (y - 1) * stride + width, to + y * stride);
    floats.fill(NaN, to + (height - 1) * stride + width, start + stride * this.box.height);
  }

  #copyNarrow(samples: Samples, part: Rectangle, to: number, slot: number): boolean {
    const engine = this.#engine;
    const rows = this.#rows.at(slot - this.#firstSlot);
    const hasZeros = rows?.fetch(part) ? this.#unpackRows(rows, samples, part, to) : this.#copyRows(samples, part, to);
    if (!isFloat(samples)) return hasZeros;
    const found = engine.screenBox(slot);
    this.hasGaps ||= (found & engine.HAS_GAPS) !== 0;
    return (found & engine.HAS_ZEROS) !== 0;
  }

  #unpackRows(rows: SourceRows, samples: Samples, { left, top, width, height }: Rectangle, to: number): boolean {
    let zeros = 0;
    for (let y = top, count = 0; y < top + height; y += count, to += count * this.box.width) {
      count = rows.runFrom(y, top + height);
      const from = rows.addressOf(y) + left * samples.BYTES_PER_ELEMENT;
      zeros |= this.#engine.unpack(narrowType(samples), from, rows.stride, to * 4, width, count);
    }
    return zeros !== 0;
  }

  #copyRows(samples: Samples, part: Rectangle, to: number): boolean {
    const engine = this.#engine;
    const { width } = this.image;
    const first = part.top * width + part.left;
    const stage = stageRows(engine, samples, first, width, part.width);
    const isDirect = samples instanceof Float32Array && alignsWith(stage, to);
    const { start, stride } = isDirect ? { start: to * 4, stride: this.box.width * 4 } : stage;
    const size = samples.BYTES_PER_ELEMENT;
    const from = { buffer: samples.buffer, start: samples.byteOffset + first * size, stride: width * size };
    copyRows(from, { buffer: engine.bytes.buffer, start, stride }, part.width * size, part.height);
    return !isDirect && engine.unpack(narrowType(samples), start, stride, to * 4, part.width, part.height) !== 0;
  }

  #copyWide(samples: Samples, part: Rectangle, to: number): Levels {
    const { floats } = this.#engine;
    const { width } = this.image;
    const { offset, unit } = chooseLevels(samples, width, part);
    for (let y = 0; y < part.height; y++) {
      const from = (part.top + y) * width + part.left;
      const row = to + y * this.box.width;
      for (let x = 0; x < part.width; x++) {
        const sample = samples[from + x];
        floats[row + x] = Number.isFinite(sample) ? (sample - offset) / unit : NaN;
      }
    }
    return { offset, unit };
  }
}

/** The offset is the sample nearest to 0, so zeros stay zeros. The unit brings doubles beyond f32's range into it. */
function chooseLevels(samples: Samples, width: number, part: Rectangle): Levels {
  let offset = Infinity;
  let largest = 0;
  for (let y = part.top; y < part.top + part.height; y++) {
    for (let at = y * width + part.left, end = at + part.width; at < end; at++) {
      const size = Math.abs(samples[at]);
      if (size < Math.abs(offset)) offset = samples[at];
      if (size > largest && size < Infinity) largest = size;
    }
  }
  return largest > 0 ? { offset, unit: 2 ** Math.floor(Math.log2(largest)) } : UNCHANGED;
}

/** Rows are whole vectors, which hold the same columns in any box. The top is even, so a mosaic keeps its pattern. */
function boxAround({ left, top, width, height }: Rectangle, margin: number): Rectangle {
  const x = (left - margin) & ~3;
  const y = (top - margin) & ~1;
  return { left: x, top: y, width: (left + width + margin - x + 3) & ~3, height: top + height + margin - y };
}
