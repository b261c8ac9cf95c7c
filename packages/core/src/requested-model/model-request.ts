import { boundsOf } from '@rbf/spatial';
import { KERNELS } from '../kernels.ts';
import { landmarkLayout } from '../landmarks/fit-landmarks.ts';
import { type BendingModel, checkModelName, isLinearModel } from '../landmarks/models.ts';
import { checkSmoothing, type Pairs } from '../pairs.ts';
import { hasWidth, resolveWidth } from '../rbf/kernel-choice.ts';
import { EUCLIDEAN, type Norm } from '../rbf/norms.ts';
import type { FitWarpOptions } from '../selection/warp-fit.ts';

/** Under these shares of the pairs' diagonal, the search's few hundred centres would leave gaps between kernels. */
const NARROW_SHARE = { compact: 1 / 7, global: 1 / 36 };
/** A width of up to this many spacings is meant for a kernel on every pair. */
const NARROW_SPACINGS = 10;

/** A model that the caller asked for, and that the automatic search over a few centres cannot fit. */
export interface ModelRequest {
  readonly model: BendingModel;
  /** In the source's units. */
  readonly width?: number;
  readonly smoothing?: number;
  readonly norm: number | Norm;
  /** Whether every pair must be a centre. */
  readonly everyPair: boolean;
}

/** Undefined where the search can do what the options ask. */
export function modelRequestOf(
  pairs: Pairs,
  { model = 'auto', width, smoothing, norm = EUCLIDEAN }: FitWarpOptions,
): ModelRequest | undefined {
  if (model !== 'auto') checkModelName(model);
  if (isLinearModel(model)) return undefined;
  if (smoothing !== undefined) checkSmoothing(smoothing);
  const size = width === undefined ? undefined : resolveWidth(width, () => landmarkLayout(pairs, norm).spacing());
  // Wendland's system is sound at any width, and the thin plate needs none.
  const named = model !== 'auto' ? model : width === undefined ? 'thin-plate' : 'wendland-c2';

  function isNarrow(): boolean {
    if (size === undefined || !hasWidth(named)) return false;
    if (typeof width === 'string' && parseFloat(width) <= NARROW_SPACINGS) return true;
    const { left, top, right, bottom } = boundsOf(pairs.source);
    const compact = model === 'wendland-c2' || model === 'wendland-c4';
    return size < NARROW_SHARE[compact ? 'compact' : 'global'] * Math.hypot(right - left, bottom - top);
  }
  const everyPair = smoothing === 0 || isNarrow();
  const canSearch = !everyPair && Object.hasOwn(KERNELS, named) && norm === EUCLIDEAN;
  return canSearch ? undefined : { model: named, width: size, smoothing, norm, everyPair };
}
