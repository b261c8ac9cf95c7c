import { Vector } from './algebra.ts';
import { Image } from './image.ts';

/** The properties that PixInsight computes on request, for one channel. */
const STATISTICS: Readonly<Record<string, (image: Image, channel: number) => number>> = {
  Mean: (image, c) => image.mean(image.bounds, c, c),
  Median: (image, c) => image.median(image.bounds, c, c),
  StdDev: (image, c) => image.stdDev(image.bounds, c, c),
  MAD: (image, c) => image.MAD(undefined, image.bounds, c, c),
  Minimum: (image, c) => image.minimum(image.bounds, c, c),
  Maximum: (image, c) => image.maximum(image.bounds, c, c),
};

/** The half of `View` that holds its image and its named values. Those are not read from files, nor saved. */
export class ViewProperties {
  readonly image: Image = new Image();
  readonly #values = new Map<string, unknown>();

  get properties(): string[] {
    return [...this.#values.keys()];
  }

  hasProperty(id: string): boolean {
    return this.#values.has(id);
  }

  /** Null if there is none. */
  propertyValue(id: string): unknown {
    return this.#values.get(id) ?? null;
  }

  setPropertyValue(...[id, value]: [id: string, value: unknown, type?: number, attributes?: number]): boolean {
    this.#values.set(id, value);
    return true;
  }

  deleteProperty(id: string): boolean {
    return this.#values.delete(id);
  }

  /** A value for each channel. */
  computeProperty(id: string): Vector {
    if (!Object.hasOwn(STATISTICS, id)) {
      throw new Error(`rbf cannot compute the property ${id}, only ${Object.keys(STATISTICS).join(', ')}.`);
    }
    return new Vector(this.image.pixels.channels.map((_, channel) => STATISTICS[id](this.image, channel)));
  }

  /** Always computes, since the pixels may have changed. */
  computeOrFetchProperty(id: string): Vector {
    return this.computeProperty(id);
  }
}
