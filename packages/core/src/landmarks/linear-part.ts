import { fitLinear, type LinearModel, PAIRS_NEEDED } from '../linear-fit.ts';
import { FitError, type Pairs } from '../pairs.ts';
import { describeAll, trendOf } from '../rbf/polynomial.ts';

/**
 * What moves the plane before it is bent (Arad and Reisfeld 1995). `scale` is a translation and one scale. A linear
 * model is fitted first by least squares; `joint` is an affine map solved together with the kernels.
 */
export type LinearPart = 'identity' | 'translation' | 'scale' | LinearModel | 'joint';

const LANDMARKS_NEEDED: Readonly<Record<LinearPart, number>> = {
  identity: 1,
  translation: 1,
  scale: 2,
  ...PAIRS_NEEDED,
  joint: 3,
};

export const LINEAR_PARTS: readonly LinearPart[] = Object.keys(LANDMARKS_NEEDED) as LinearPart[];

export function defaultLinearPart(count: number): LinearPart {
  return count >= LANDMARKS_NEEDED.joint
    ? 'joint'
    : count >= LANDMARKS_NEEDED.similarity
      ? 'similarity'
      : 'translation';
}

/** The 3x3 matrix, row by row. For `joint` it is the least-squares affine map, which the kernels' fit then corrects. */
export function fitLinearPart(part: LinearPart, { source, target }: Pairs, weights: Float64Array): number[] {
  if (!LINEAR_PARTS.includes(part)) {
    throw new FitError(`There is no linear part called "${part}". Choose from ${LINEAR_PARTS.join(', ')}.`);
  }
  const needed = LANDMARKS_NEEDED[part];
  if (weights.length < needed) {
    throw new FitError(`Too few landmarks: "${part}" needs ${needed}, and there are ${weights.length}. Add some.`);
  }
  if (part === 'identity') return [1, 0, 0, 0, 1, 0, 0, 0, 1];
  const [from, to] = [spreadOf(source, weights), spreadOf(target, weights)];
  if ((part === 'scale' || part === 'similarity') && !(from.radius > 0 && to.radius > 0)) {
    throw new FitError(`${describeAll(source, 2)} begin or end at one place, so they fix no scale. Move them apart.`);
  }
  if (part === 'translation' || part === 'scale') {
    const scale = part === 'scale' ? to.radius / from.radius : 1;
    return [scale, 0, to.x - scale * from.x, 0, scale, to.y - scale * from.y, 0, 0, 1];
  }
  try {
    return fitLinear(part === 'joint' ? 'affine' : part, source, target, weights).matrix;
  } catch (error) {
    if (part === 'similarity' || !(error instanceof FitError) || !isOnOneLine(source)) throw error;
    throw new FitError(
      `${describeAll(source, 2)} lie on one line, which leaves the warp across it open. Add one off the line, or make the linear part a similarity.`,
    );
  }
}

export function isOnOneLine(points: Float64Array): boolean {
  return trendOf(points, 2, 1, true).basis.columns < PAIRS_NEEDED.affine;
}

/** The weighted mean of some points, and their rms distance from it. */
function spreadOf(points: Float64Array, weights: Float64Array): { x: number; y: number; radius: number } {
  const total = weights.reduce((sum, weight) => sum + weight);
  const mean = (of: (i: number) => number): number =>
    weights.reduce((sum, weight, i) => sum + weight * of(i), 0) / total;
  const [x, y] = [mean((i) => points[2 * i]), mean((i) => points[2 * i + 1])];
  return { x, y, radius: Math.sqrt(mean((i) => (points[2 * i] - x) ** 2 + (points[2 * i + 1] - y) ** 2)) };
}
