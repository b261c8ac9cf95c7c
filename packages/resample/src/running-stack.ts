import { type Image, median, type Samples, type Size } from '@rbf/core';
import { sampleSky } from './sky-preview.ts';

/** The state begins with these 64-bit floats: the frames, the sample that is white, and each channel's summed sky. */
const FRAMES = 0;
const WHITE = 1;
const SKIES = 2;
/** Stands for a mean of 0, which would say that there is no data. */
const LEAST_FLOAT = 2 ** -126;

/**
 * The mean of registered frames, added one at a time. Pixels with no data, 0 or NaN, are left out. Each frame's sky is
 * moved to the mean sky, so no step shows where frames end. Camera counts sum exactly up to 8 million above the sky.
 */
export class RunningStack implements Size {
  readonly width: number;
  readonly height: number;
  /** The whole state. Copy it into another stack of the same shape to carry on there. */
  readonly bytes: Uint8Array;
  readonly #totals: Float64Array;
  readonly #planes: readonly { readonly sums: Float32Array; readonly counts: Uint32Array }[];

  constructor({ width, height }: Size, channelCount: number) {
    const length = width * height;
    const start = (SKIES + channelCount) * Float64Array.BYTES_PER_ELEMENT;
    const planeBytes = length * Float32Array.BYTES_PER_ELEMENT;
    const buffer = new ArrayBuffer(start + 2 * channelCount * planeBytes);
    this.width = width;
    this.height = height;
    this.bytes = new Uint8Array(buffer);
    this.#totals = new Float64Array(buffer, 0, SKIES + channelCount);
    this.#planes = Array.from({ length: channelCount }, (_, channel) => ({
      sums: new Float32Array(buffer, start + 2 * channel * planeBytes, length),
      counts: new Uint32Array(buffer, start + (2 * channel + 1) * planeBytes, length),
    }));
  }

  get frames(): number {
    return this.#totals[FRAMES];
  }

  /** `white` is the sample that stands for white in this image. Further channels, such as opacity, are ignored. */
  add({ width, height, channels }: Image, white: number): void {
    if (width !== this.width || height !== this.height || channels.length < this.#planes.length) {
      const shape = (size: Size, count: number): string => `${size.width} x ${size.height} x ${count}`;
      const shapes = `${shape({ width, height }, channels.length)} and the stack ${shape(this, this.#planes.length)}`;
      throw new RangeError(`The image is ${shapes}. Register it to the stack's reference.`);
    }
    if (this.#totals[FRAMES]++ === 0) this.#totals[WHITE] = white;
    const gain = this.#totals[WHITE] / white;
    this.#planes.forEach(({ sums, counts }, channel) => {
      const sky = median(sampleSky(channels[channel])) || 0;
      this.#totals[SKIES + channel] += gain * sky;
      accumulate(sums, counts, channels[channel], sky, gain);
    });
  }

  /** Floats with white at 1, and 0 where no frame has data. `into` supplies the memory for all the channels. */
  mean(into: Float32Array = new Float32Array(this.#planes.length * this.width * this.height)): Image {
    const channels = this.#planes.map(({ sums, counts }, channel) => {
      const means = into.subarray(channel * sums.length, (channel + 1) * sums.length);
      divide(means, sums, counts, this.#totals[SKIES + channel] / this.frames, 1 / this.#totals[WHITE]);
      return means;
    });
    return { width: this.width, height: this.height, channels };
  }
}

function accumulate(sums: Float32Array, counts: Uint32Array, samples: Samples, sky: number, gain: number): void {
  for (let i = 0; i < sums.length; i++) {
    const value = samples[i];
    if (value === 0 || !Number.isFinite(value)) continue;
    sums[i] += (value - sky) * gain;
    counts[i]++;
  }
}

function divide(means: Float32Array, sums: Float32Array, counts: Uint32Array, sky: number, gain: number): void {
  for (let i = 0; i < sums.length; i++) {
    means[i] = counts[i] === 0 ? 0 : (sums[i] / counts[i] + sky) * gain || LEAST_FLOAT;
  }
}
