import type { Image as Pixels } from '@rbf/core';
import { ColorSpace } from './constants.ts';
import { type PointLike, Rect } from './geometry.ts';
import { formatOf, type SampleFormat, whiteOf } from './samples.ts';

/** A rectangle and a range of channels. An empty rectangle and a negative channel mean those that are selected. */
export type Part = [rect?: Rect, firstChannel?: number, lastChannel?: number];

/** @internal */
export interface Region {
  readonly rect: Rect;
  readonly channels: readonly number[];
}

const EMPTY: Pixels = { width: 0, height: 0, channels: [] };

/** The half of `Image` that holds samples and the selection. Sample (x, y) covers x to x + 1 and y to y + 1. */
export class Raster {
  firstSelectedChannel = 0;
  lastSelectedChannel = -1;
  selectedRect: Rect = new Rect();
  #pixels = EMPTY;
  #format = formatOf(EMPTY);
  #white = 1;

  /** @internal */
  get pixels(): Pixels {
    return this.#pixels;
  }
  /** @internal */
  set pixels(pixels: Pixels) {
    this.#pixels = pixels;
    if (pixels.channels.length > 0) this.#format = formatOf(pixels);
    this.#white = whiteOf(this.#format);
    this.resetSelections();
  }
  /** @internal */
  get format(): SampleFormat {
    return this.#format;
  }

  get width(): number {
    return this.#pixels.width;
  }
  get height(): number {
    return this.#pixels.height;
  }
  get bounds(): Rect {
    return new Rect(this.width, this.height);
  }
  get numberOfPixels(): number {
    return this.width * this.height;
  }
  get numberOfChannels(): number {
    return this.#pixels.channels.length;
  }
  get numberOfNominalChannels(): number {
    return this.isColor ? 3 : 1;
  }
  get isEmpty(): boolean {
    return this.numberOfPixels === 0;
  }
  get isColor(): boolean {
    return this.numberOfChannels >= 3;
  }
  get isGrayscale(): boolean {
    return !this.isColor;
  }
  get colorSpace(): number {
    return this.isColor ? ColorSpace.RGB : ColorSpace.Gray;
  }
  get bitsPerSample(): number {
    return this.#format.bits;
  }
  get isReal(): boolean {
    return this.#format.isReal;
  }
  get isInteger(): boolean {
    return !this.isReal;
  }
  get sampleType(): number {
    return Number(this.isReal);
  }
  get selectedChannel(): number {
    return this.firstSelectedChannel;
  }
  set selectedChannel(channel: number) {
    this.firstSelectedChannel = this.lastSelectedChannel = channel;
  }

  resetSelections(): void {
    this.resetChannelSelection();
    this.resetRectSelection();
  }

  resetChannelSelection(): void {
    this.firstSelectedChannel = 0;
    this.lastSelectedChannel = this.numberOfChannels - 1;
  }

  resetRectSelection(): void {
    this.selectedRect = this.bounds;
  }

  free(): void {
    this.pixels = EMPTY;
  }

  sample(point: PointLike, channel?: number): number;
  sample(x: number, y: number, channel?: number): number;
  sample(x: number | PointLike, y = 0, channel = 0): number {
    if (typeof x === 'object') return this.sample(x.x, x.y, y);
    const index = this.#indexOf(x, y, channel);
    return this.#pixels.channels[channel][index] / this.#white;
  }

  setSample(value: number, point: PointLike, channel?: number): void;
  setSample(value: number, x: number, y: number, channel?: number): void;
  setSample(value: number, x: number | PointLike, y = 0, channel = 0): void {
    if (typeof x === 'object') return this.setSample(value, x.x, x.y, y);
    const index = this.#indexOf(x, y, channel);
    this.#pixels.channels[channel][index] = this.isReal
      ? value
      : Math.round(Math.min(1, Math.max(0, value)) * this.#white);
  }

  /** @internal */
  region(...[rect, first = -1, last = -1]: Part): Region {
    const asked = rect?.area ? rect : this.selectedRect.area ? this.selectedRect : this.bounds;
    const from = first < 0 ? this.firstSelectedChannel : first;
    const to = last < 0 ? Math.max(from, this.lastSelectedChannel) : last;
    const inside = new Rect(...(asked.toArray().map(Math.round) as [number, number, number, number])).intersection(
      this.bounds,
    );
    if (inside.area === 0 || to < from || to >= this.numberOfChannels) {
      throw new RangeError(`Rectangle ${String(asked)}, channels ${from} to ${to}, is outside ${this.#describe()}.`);
    }
    return { rect: inside, channels: Array.from({ length: to - from + 1 }, (_, i) => from + i) };
  }

  /** @internal Goes through a region in reading order, channel after channel. `index` counts the visits. */
  visit({ rect, channels }: Region, visitor: (x: number, y: number, channel: number, index: number) => void): void {
    let index = 0;
    for (const channel of channels) {
      for (let y = rect.y0; y < rect.y1; y++) for (let x = rect.x0; x < rect.x1; x++) visitor(x, y, channel, index++);
    }
  }

  #indexOf(x: number, y: number, channel: number): number {
    const { width, height, channels } = this.#pixels;
    if (x >= 0 && x < width && y >= 0 && y < height && channels[channel]) return Math.trunc(y) * width + Math.trunc(x);
    throw new RangeError(`Sample (${x}, ${y}) of channel ${channel} is outside ${this.#describe()}.`);
  }

  #describe(): string {
    return `this image of ${this.width} x ${this.height} x ${this.numberOfChannels}`;
  }
}
