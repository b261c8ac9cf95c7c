import { boundsOf } from '@rbf/spatial';
import {
  type Axis,
  clampedAxis,
  createSpline,
  evaluateSpline,
  fitSpline,
  nurbsHomography,
  type Spline,
} from '@rbf/spline';
import { describePoint, FitError } from '../pairs.ts';
import { largest } from '../rbf/system.ts';
import type { Warp } from '../warp.ts';
import { splineWarp } from '../warps/spline-warp.ts';
import { isOnOneLine } from './linear-part.ts';
import type { Remainder } from './remainder.ts';

/** The grid reaches this share of the landmarks' extent beyond them, where the warp straightens out. */
const MARGIN = 0.125;
/** Along the longer side. The fit's time grows with the fourth power of this, and is seconds here. */
const MOST_CELLS = 200;
/** Two would be enough to pass through uneven landmarks, but only by swinging far out between close ones. */
const CELLS_PER_LANDMARK = 16;
/** A warp passes through a landmark if it misses by less than this share of their extent. */
const PASSES = 1e-9;

export interface FreeFormOptions {
  /** The distance between knots. Default: enough to pass through every landmark. */
  readonly cell?: number;
  readonly smoothing: number;
}

/** A bicubic surface: a NURBS if the linear part has perspective, which it then holds exactly, or else a B-spline. */
export function fitFreeForm(remainder: Remainder, { cell, smoothing }: FreeFormOptions): { warp: Warp; cell: number } {
  const extent = remainder.layout.extent || remainder.layout.spacing();
  const finest = ((1 + 2 * MARGIN) * extent) / MOST_CELLS;
  if (cell !== undefined && cell < finest) {
    throw new FitError(
      `Knots ${cell} apart are too many. Use a width of ${finest.toPrecision(3)} or more, or a Wendland kernel.`,
    );
  }
  const roomy = Math.max(finest, extent / Math.sqrt(CELLS_PER_LANDMARK * remainder.weights.length));
  for (let size = cell ?? roomy; ; size = Math.max(finest, size / 2)) {
    const axes = gridAround(remainder.source, MARGIN * extent, size);
    // On this scale a smoothing means what it does for a thin-plate spline, whose energy is 8π wᵀΦw.
    const { spline, misses } = fitOnGrid(remainder, axes, (smoothing * extent * extent) / (8 * Math.PI));
    const worst = largest(misses);
    if (cell !== undefined || smoothing > 0 || worst < PASSES * extent) {
      return { warp: splineWarp({ type: 'spline', ...spline }), cell: size };
    }
    if (size === finest) {
      const point = misses.findIndex((miss) => Math.abs(miss) === worst) >> 1;
      const name = describePoint(remainder.source, 2, point);
      throw new FitError(
        `The landmarks around ${name} are too crowded for a grid to pass through. Use smoothing, or a kernel.`,
        [point],
      );
    }
  }
}

function gridAround(points: Float64Array, margin: number, cell: number): [Axis, Axis] {
  const { left, top, right, bottom } = boundsOf(points);
  const axis = (low: number, high: number): Axis => {
    // Rounding must not add a cell, or a change of units would change the warp.
    const cells = Math.ceil((high - low + 2 * margin) / cell - 1e-6) || 1;
    const breaks = Array.from({ length: cells + 1 }, (_, i) => (low + high) / 2 + (i - cells / 2) * cell);
    return { ...clampedAxis(breaks), extension: 'linear' };
  };
  return [axis(left, right), axis(top, bottom)];
}

/** With the weights fixed by the linear part, the numerator is a B-spline and its fit is linear. */
function fitOnGrid(
  { source, shifts, weights, matrix }: Remainder,
  axes: [Axis, Axis],
  smoothing: number,
): { spline: Spline; misses: Float64Array } {
  const [g, h, k] = matrix.slice(6);
  const { controls, weights: depths = [] } = planeOn(axes, matrix);
  const lifted = shifts.map((shift, at) => shift * (g * source[at & ~1] + h * source[at | 1] + k));
  const [points, values, trusts] = isOnOneLine(source)
    ? withPinnedCorners(source, lifted, weights, axes)
    : [source, lifted, weights];
  const bend = fitSpline(axes, points, values, { smoothing, weights: trusts });
  const moved = controls.map((control, at) => control + bend.controls[at] / depths[at >> 1]);
  return {
    spline: createSpline(axes, moved, g === 0 && h === 0 ? undefined : depths),
    misses: evaluateSpline(bend, source).map((value, at) => value - lifted[at]),
  };
}

function planeOn(axes: [Axis, Axis], matrix: number[]): Spline {
  try {
    return nurbsHomography(matrix, axes);
  } catch {
    throw new FitError("The horizon of the landmarks' homography crosses the grid. Make the linear part affine.");
  }
}

/** Bending leaves the slope across a line of landmarks open. Corners that stay put settle it. */
function withPinnedCorners(
  source: Float64Array,
  values: Float64Array,
  weights: Float64Array,
  axes: [Axis, Axis],
): [Float64Array, Float64Array, Float64Array] {
  const [[left, right], [top, bottom]] = axes.map(({ knots }) => [knots[0], knots[knots.length - 1]]);
  const corners = [left, top, right, top, left, bottom, right, bottom];
  return [
    Float64Array.from([...source, ...corners]),
    Float64Array.from([...values, ...corners.map(() => 0)]),
    Float64Array.from([...weights, 1, 1, 1, 1]),
  ];
}
