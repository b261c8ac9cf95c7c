// Overlaps leave much of a lens open: a dither shows only its slope, and a thin overlap only its edge. So each kind of
// unknown is held towards its expected value, as firmly as the unknowns of that kind that can be measured suggest.
import type { BlockMatrix } from '../algebra/block-matrix.ts';
import type { BlockSolution } from '../algebra/block-solver.ts';
import { cholesky, whitener } from '../algebra/cholesky.ts';
import { type Matrix, multiply, transpose, zeros } from '../algebra/matrix.ts';
import { FitError } from '../pairs.ts';
import { POLYNOMIAL_TERMS } from '../warps/lens-polynomial.ts';
import { covarianceOf, type Lens, termsOf } from './lens.ts';
import type { Network } from './network.ts';

/** The standard deviation of one kind of unknown, in half diagonals. It is learnt if it has a `least`. */
export interface Spread {
  value: number;
  readonly least?: number;
  /** Where the overlaps say nothing of it, it is this. Default: as small as they allow. */
  readonly usual?: number;
}

/** A Gaussian belief about some unknowns of a block, from `first` on. Its inverse covariance is `precision` / spread². */
export interface Prior {
  readonly block: number;
  readonly first: number;
  readonly mean: Float64Array;
  readonly precision: Matrix;
  readonly spread: Spread;
}

/** The most that ordinary optics and air show. Stars that ask for more get it. */
const USUAL = { curvature: 1, shear: 1e-3, quadratic: 5e-3, radial: 0.05, weights: 1e-3 };
const USUAL_DEPARTURES = [1e-3, 3e-4, 1e-4];
/** Each radial term is about half the one before. */
const RADIAL_SHARES = [1, 0.5, 0.25, 0.125];
/** A thousandth of a pixel on a large sensor: as good as none. */
const NEGLIGIBLE = 3e-7;
/** The first guess at a second camera's scale is no worse than this. */
const OTHER_SCALE = 0.05;
/** A spread keeps room for this many measured unknowns. With none, what cannot be seen would pass for known to be 0. */
const BENEFIT_OF_DOUBT = 0.3;

export interface Priors {
  readonly all: readonly Prior[];
  readonly departures: readonly Spread[];
}

export function priorsOf({ cameras, cameraOf, values }: Network): Priors {
  const open = (usual: number): Spread => ({ value: usual, least: NEGLIGIBLE, usual });
  const [curvature, shear, quadratic, radial, weights] = Object.values(USUAL).map(open);
  const known = cameras.flatMap(({ lens }) => lens ?? []);
  const departures = USUAL_DEPARTURES.map((usual, kind): Spread => {
    const least = Math.max(...known.map((lens) => lens.departures[kind]));
    return known.length === cameras.length ? { value: least, least } : open(usual);
  });

  const ofLenses = cameras.flatMap(({ lens }, block) => {
    if (lens) return [knownLens(lens, block)];
    return independent(block, [
      [block === 0 ? curvature : { value: USUAL.curvature }, 1],
      [{ value: block === 0 ? NEGLIGIBLE : OTHER_SCALE }, 1],
      [shear, 2],
      [quadratic, 4],
      [radial, RADIAL_SHARES],
      [weights, values[block].length - 1 - POLYNOMIAL_TERMS],
    ]);
  });
  const ofPoses = cameraOf.flatMap((camera, frame) => {
    // The reference fixes the common plane. Other frames may point anywhere.
    const pointing = { value: frame === 0 ? NEGLIGIBLE ** 2 : 1e3 };
    const kinds = departures.map((spread, kind): Kind => [camera < 0 ? pointing : spread, kind === 0 ? 1 : 2]);
    return independent(cameras.length + frame, [[pointing, 3], ...kinds]);
  });
  return { all: [...ofLenses, ...ofPoses], departures };
}

/** So many unknowns in a row, or the share of the spread that each has. */
type Kind = readonly [Spread, number | readonly number[]];

function independent(block: number, kinds: readonly Kind[]): Prior[] {
  let end = 0;
  return kinds.map(([spread, members]) => {
    const shares = typeof members === 'number' ? Array<number>(members).fill(1) : members;
    const precision = zeros(shares.length, shares.length);
    shares.forEach((share, i) => (precision.data[i * (shares.length + 1)] = share ** -2));
    end += shares.length;
    return { block, first: end - shares.length, mean: new Float64Array(shares.length), precision, spread };
  });
}

/** If the stars disagree with the lens by more than it allows, it is taken to be less well known than it says. */
function knownLens(lens: Lens, block: number): Prior {
  const covariance = covarianceOf(lens);
  if (block > 0) covariance.data[covariance.columns + 1] += OTHER_SCALE ** 2;
  const lower = cholesky(covariance);
  if (!lower) throw new FitError("The lens's covariance is not positive definite.");
  const white = whitener(lower);
  const precision = multiply(white, transpose(white));
  return { block, first: 0, mean: termsOf(lens), precision, spread: { value: 1, least: 1 } };
}

/** Adds the priors to the normal equations for a step from `values`. */
export function addPriors(priors: Priors, values: Network['values'], normal: BlockMatrix, pulls: Float64Array[]): void {
  for (const { block, first, mean, precision, spread } of priors.all) {
    const [entries, size, weight] = [normal.diagonal(block), values[block].length, spread.value ** -2];
    for (let i = 0, at = 0; i < mean.length; i++) {
      for (let j = 0; j < mean.length; j++) {
        const entry = weight * precision.data[at++];
        entries[(first + i) * size + first + j] += entry;
        pulls[block][first + i] += entry * (mean[j] - values[block][first + j]);
      }
    }
  }
}

/**
 * Moves each spread towards the one that makes the overlaps likeliest: the squares of its unknowns, over the number of
 * them that the overlaps measure (MacKay's update). Returns the largest change, as a logarithm.
 */
export function learnSpreads(
  priors: Priors,
  values: Network['values'],
  { values: steps, inverse }: BlockSolution,
): number {
  const sums = new Map<Spread, { squares: number; doubt: number; count: number }>();
  for (const { block, first, mean, precision, spread } of priors.all) {
    if (spread.least === undefined) continue;
    const sum = sums.get(spread) ?? { squares: 0, doubt: 0, count: 0 };
    const [covariance, size] = [inverse.diagonal(block), values[block].length];
    const offsets = mean.map((expected, i) => values[block][first + i] + steps[block][first + i] - expected);
    for (let i = 0, at = 0; i < mean.length; i++) {
      for (let j = 0; j < mean.length; j++, at++) {
        sum.squares += offsets[i] * precision.data[at] * offsets[j];
        sum.doubt += precision.data[at] * covariance[(first + i) * size + first + j];
      }
    }
    sum.count += mean.length;
    sums.set(spread, sum);
  }
  let change = 0;
  for (const [spread, { squares, doubt, count }] of sums) {
    const { value, least = 0, usual } = spread;
    const measured = Math.max(0, count - doubt / value ** 2);
    const likeliest = usual
      ? Math.min(usual ** 2, (squares + BENEFIT_OF_DOUBT * value ** 2) / measured)
      : squares / (measured + BENEFIT_OF_DOUBT);
    spread.value = Math.sqrt(Math.max(least ** 2, likeliest, squares / count));
    change = Math.max(change, Math.abs(Math.log(spread.value / value)));
  }
  return change;
}
