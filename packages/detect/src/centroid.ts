import type { Stamp } from './stamp.ts';

/** A source as seen through a round Gaussian window centred on it. Lengths are in pixels. */
export interface Centroid {
  readonly x: number;
  readonly y: number;
  /** The sum of the light times the window, which is 1 at its centre. */
  readonly light: number;
  /** The windowed second moments along the source's long and short axes, as shares of the window's own. */
  readonly long: number;
  readonly short: number;
}

const MOST_STEPS = 12;
/** In cells. The step after one this small would be a hundred times smaller still. */
const SETTLED = 0.01;
/** In σ. A window that wanders further has slid onto a neighbour. */
const FARTHEST_WANDER = 1.5;
/** In σ. Beyond this the window is under 0.1%. */
const WINDOW_REACH = 3.8;

const columnWeights = new Float64Array(64);

/** Finds where the stamp, blurred by a Gaussian of `sigma` pixels, is brightest: the best estimate for a faint star. */
export function findCentroid({ cells, side, bin, left, top }: Stamp, sigma: number): Centroid | undefined {
  const spread = sigma / bin;
  const precision = 1 / (spread * spread);
  const middle = (side - 1) / 2;
  let x = middle;
  let y = middle;
  for (let step = 0; step < MOST_STEPS; step++) {
    const firstColumn = Math.max(1, Math.ceil(x - WINDOW_REACH * spread));
    const lastColumn = Math.min(side - 2, Math.floor(x + WINDOW_REACH * spread));
    const lastRow = Math.min(side - 2, Math.floor(y + WINDOW_REACH * spread));
    for (let column = firstColumn; column <= lastColumn; column++) {
      columnWeights[column] = Math.exp(-0.5 * precision * (column - x) * (column - x));
    }
    // prettier-ignore
    let light = 0, sumX = 0, sumY = 0, sumXX = 0, sumXY = 0, sumYY = 0;
    for (let row = Math.max(1, Math.ceil(y - WINDOW_REACH * spread)); row <= lastRow; row++) {
      // prettier-ignore
      let plain = 0, once = 0, twice = 0;
      for (let column = firstColumn; column <= lastColumn; column++) {
        const value = cells[row * side + column] * columnWeights[column];
        plain += value;
        once += value * (column - x);
        twice += value * (column - x) * (column - x);
      }
      const dy = row - y;
      const weight = Math.exp(-0.5 * precision * dy * dy);
      light += weight * plain;
      sumX += weight * once;
      sumY += weight * plain * dy;
      sumXX += weight * twice;
      sumXY += weight * once * dy;
      sumYY += weight * plain * dy * dy;
    }
    if (!(light > 0)) return undefined;

    const meanX = sumX / light;
    const meanY = sumY / light;
    const xx = (sumXX / light - meanX * meanX) * precision;
    const xy = (sumXY / light - meanX * meanY) * precision;
    const yy = (sumYY / light - meanY * meanY) * precision;
    const split = Math.sqrt(((xx - yy) / 2) ** 2 + xy * xy);
    const long = (xx + yy) / 2 + split;

    // Newton's step for the logarithm of the blurred light, which is exact for a Gaussian star. It is damped where
    // the top is nearly flat.
    const damping = Math.max(0, long - 0.85);
    const determinant = (1 - xx + damping) * (1 - yy + damping) - xy * xy;
    const moveX = ((1 - yy + damping) * meanX + xy * meanY) / determinant;
    const moveY = ((1 - xx + damping) * meanY + xy * meanX) / determinant;
    const length = Math.sqrt(moveX * moveX + moveY * moveY);
    const share = Math.min(1, (0.7 * spread) / length);
    x += share * moveX;
    y += share * moveY;
    if (!((x - middle) ** 2 + (y - middle) ** 2 < (FARTHEST_WANDER * spread + 0.5) ** 2)) return undefined;
    if (length < SETTLED) {
      const offset = (bin - 1) / 2;
      return {
        x: left + x * bin + offset,
        y: top + y * bin + offset,
        light: light * bin * bin,
        long,
        short: long - 2 * split,
      };
    }
  }
  return undefined;
}

/** The σ of the Gaussian source that shows a given moment through a window of `sigma`. */
export function sourceSigma(moment: number, sigma: number): number {
  const share = Math.min(0.92, Math.max(0.03, moment));
  return sigma * Math.sqrt(share / (1 - share));
}
