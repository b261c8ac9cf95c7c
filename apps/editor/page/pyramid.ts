import type { Image, Size } from '@rbf/core';
import { resample } from '@rbf/resample';

/** A picture of 8-bit channels, with smaller copies, so that a redraw costs the same for any size of picture. */
export class Pyramid {
  readonly #levels: Image[];

  /** `bytes` holds the channels one after another. */
  constructor(bytes: Uint8Array, { width, height }: Size) {
    const area = width * height;
    const channels = Array.from({ length: bytes.length / area }, (_, i) => bytes.subarray(i * area, (i + 1) * area));
    this.#levels = [{ width, height, channels }];
  }

  get size(): Size {
    return this.#levels[0];
  }

  /** The smallest copy that is still sharp when `shrink` of the picture's pixels span one on the screen. */
  level(shrink: number): { image: Image; step: number } {
    const mostHalvings = Math.log2(Math.min(this.size.width, this.size.height));
    const halvings = Math.max(Math.floor(Math.min(Math.log2(shrink) || 0, mostHalvings)), 0);
    while (this.#levels.length <= halvings) this.#levels.push(halved(this.#levels[this.#levels.length - 1]));
    return { image: this.#levels[halvings], step: 2 ** halvings };
  }
}

/** Halfway between four pixels, bilinear interpolation is their mean. */
function halved(image: Image): Image {
  const size = { width: image.width >> 1, height: image.height >> 1 };
  const map = (points: Float64Array): Float64Array => points.map((value) => 2 * value + 0.5);
  return resample(image, { map }, { size, interpolation: 'bilinear', antialias: false, zeroIsData: true });
}
