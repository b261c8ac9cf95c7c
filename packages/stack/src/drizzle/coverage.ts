// How evenly a group's drops would fall on the grid, from their warps alone, at a sample of its pixels.
import { type Size, warpFromJson, type WarpJson } from '@rbf/core';
import type { OutputGrid } from '@rbf/resample';

export interface DitheredFrame extends Size {
  readonly warp: WarpJson;
  readonly weight: number;
  /** A mosaic's pattern. */
  readonly bayer?: string;
  /** The side of one of its pixels, in the reference's. */
  readonly pixelSize: number;
}

/** Of a mosaic, these are for red, which has the fewest pixels. */
export interface Coverage {
  /** The rms of the pixels' weights around their mean, as a share of it. */
  readonly unevenness: number;
  /** The same for one frame alone. Well dithered frames divide it by the root of their number. */
  readonly unevennessOfOne: number;
  /** The share of the pixels that hardly a drop reaches. */
  readonly gaps: number;
}

/** This many pixels give the unevenness to about 3%. */
const SAMPLES = 600;
/** A pixel with under this share of the mean weight is a gap: it has three times the noise, or more. */
const LEAST_WEIGHT = 0.1;
/** The plastic number. Multiples of its inverse powers cover a square evenly, with no period to meet the frames'. */
const PLASTIC = 1.324717957244746;

/** Gives the coverage for any drop. A turned pixel is taken for an upright one, which is as even. */
export function coverageOf(frames: readonly DitheredFrame[], grid: Required<OutputGrid>): (drop: number) => Coverage {
  const points = new Float64Array(2 * SAMPLES).map((_, i) => {
    const pixel = Math.floor((((i >> 1) / PLASTIC ** (1 + (i & 1)) + 0.5) % 1) * (i & 1 ? grid.height : grid.width));
    return (pixel + 0.5) / grid.scale - 0.5 + grid.origin[i & 1];
  });
  const places = frames.map(({ warp }) => warpFromJson(warp).map(points));
  return (drop) => {
    const [sums, totals] = [0, 1].map(() => new Float64Array(SAMPLES));
    let [squares, count] = [0, 0];
    frames.forEach((frame, index) => {
      const weightAt = weigher(frame, drop, 1 / (grid.scale * frame.pixelSize));
      for (let i = 0; i < SAMPLES; i++) {
        const [u, v] = [places[index][2 * i], places[index][2 * i + 1]];
        if (!(u >= 0 && v >= 0 && u < frame.width && v < frame.height)) continue;
        const weight = weightAt(u, v);
        sums[i] += frame.weight * weight;
        totals[i] += frame.weight;
        squares += (weight - 1) ** 2;
        count++;
      }
    });
    const weights = sums.map((sum, i) => sum / totals[i]).filter(Number.isFinite);
    const meanOf = (of: (weight: number) => number): number =>
      weights.reduce((sum, weight) => sum + of(weight) / weights.length, 0);
    return {
      unevenness: Math.sqrt(meanOf((weight) => (weight - 1) ** 2)),
      unevennessOfOne: Math.sqrt(squares / (count || 1)),
      gaps: meanOf((weight) => Number(weight < LEAST_WEIGHT)),
    };
  };
}

/** The weight that a frame gives an output pixel of this `side` at (u, v), over its mean. */
function weigher({ bayer = 'R' }: DitheredFrame, drop: number, side: number): (u: number, v: number) => number {
  const period = Math.sqrt(bayer.length);
  const mean = ((bayer.split('R').length - 1) / bayer.length) * (side * drop) ** 2;
  const reach = (side + drop) / 2;
  const overlap = (distance: number): number => Math.min(reach - Math.abs(distance), side, drop);
  return (u, v) => {
    let area = 0;
    for (let y = Math.ceil(v - reach); y < v + reach; y++) {
      for (let x = Math.ceil(u - reach); x < u + reach; x++) {
        const cell = (((y % period) + period) % period) * period + (((x % period) + period) % period);
        if (bayer[cell] === 'R') area += overlap(x - u) * overlap(y - v);
      }
    }
    return area / mean;
  };
}
