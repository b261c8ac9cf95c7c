import { fitLandmarks, type Pairs, type Warp, type WarpFit } from '@rbf/core';
import { boundsOf } from '@rbf/spatial';
import { edgeToEdge } from './grid.ts';
import type { Support } from './support.ts';

/** Along the longer side of the pairs. So many follow any lens to about a thousandth of a pixel. */
const KNOTS = 28;
const KNOTS_PER_WIDTH = 6;
/** Just enough to settle the knots that no sample holds. */
const FAINT_SMOOTHING = 1e-9;
/** The fit is copied as far as the pairs reach, or failing that, this share of the way. */
const TIGHT_MARGIN = 0.3;
/** A ring of so many, this many diagonals from the middle of the pairs. */
const ANCHORS = 24;
const ANCHOR_DISTANCE = 0.8;

/**
 * Copies of a fitted warp that agree with it among the pairs, and beyond them bend as little as they can. A wide kernel
 * cannot do that itself: like a polynomial, it carries its last curve on until it folds.
 */
export function* relaxations({ warp, choice }: WarpFit, used: Float64Array, support: Support): Generator<Warp> {
  const { left, top, right, bottom } = boundsOf(used);
  const extent = Math.max(right - left, bottom - top);
  const cell = Math.max(extent / KNOTS / 2, Math.min(extent / KNOTS, (choice.width ?? extent) / KNOTS_PER_WIDTH));
  const { reach } = support;
  const around = { width: right - left + 2 * reach, height: bottom - top + 2 * reach };
  const lattice = edgeToEdge(around, cell / 2).points.map((value, i) => value + (i & 1 ? top : left) - reach);
  const distances = support.distances(lattice);
  const mapped = warp.map(lattice);
  const copy = ({ source, target }: Pairs): Warp =>
    fitLandmarks({ source, target }, { model: 'b-spline', width: cell, smoothing: FAINT_SMOOTHING });
  const [wide, tight] = [1, TIGHT_MARGIN].map((margin) => {
    const isKept = (_: number, i: number): boolean => distances[i >> 1] <= margin * reach && Number.isFinite(mapped[i]);
    const source = joined(used, lattice.filter(isKept));
    return { source, target: warp.map(source) };
  });
  yield copy(wide);
  yield copy(tight);

  // Where the warp is nearly folded at the last pairs, even a straight course folds. Anchors lead it back to the plane.
  const radius = ANCHOR_DISTANCE * Math.hypot(right - left, bottom - top);
  const anchors = new Float64Array(2 * ANCHORS).map((_, i) => {
    const angle = (2 * Math.PI * (i >> 1)) / ANCHORS;
    return i & 1 ? (top + bottom) / 2 + radius * Math.sin(angle) : (left + right) / 2 + radius * Math.cos(angle);
  });
  const plane = fitLandmarks(tight, { model: 'affine' });
  yield copy({ source: joined(tight.source, anchors), target: joined(tight.target, plane.map(anchors)) });
}

function joined(first: Float64Array, second: Float64Array): Float64Array {
  return Float64Array.from([...first, ...second]);
}
