import { BlockMatrix } from '../algebra/block-matrix.ts';
import { type BlockSolution, minimumDegreeOrder, solveBlocks } from '../algebra/block-solver.ts';
import { type Matrix, multiply, multiplyTransposed, scaleRows } from '../algebra/matrix.ts';
import { FitError } from '../pairs.ts';
import type { Noise } from '../selection/noise.ts';
import { leaveOut } from '../selection/trial.ts';
import { blocksOf, predict, type Prediction } from './equations.ts';
import type { Network, Overlap } from './network.ts';
import { addPriors, learnSpreads, type Priors } from './priors.ts';
import { type HeldOut, noiseOf, weightsOf } from './weights.ts';

/** The rough steps end when one leaves more than this share of the squared residuals. */
const ROUGH_GAIN = 0.8;
const MOST_ROUGH_STEPS = 30;
/** A step is halved while it raises the squared residuals by more than this factor. The priors may raise them a little. */
const OVERSHOOT = 1.3;
const SHORTEST_STEP = 1 / 64;
/** The fine steps end when one gains less log-likelihood than this for each pair: about 0.5% in the residuals. */
const FINE_GAIN = 0.01;
const FINE_STEPS = { least: 2, most: 10 };
/** Within a step the spreads are learnt again until none changes by more than this logarithm. */
const SETTLED_SPREAD = 0.3;
const MOST_SPREAD_ROUNDS = 6;
/** Added to the diagonal as a share of it, so that what no overlap measures does not drown in rounding error. */
const DAMPING = 1e-11;

/** With no more overlaps than this, their derivatives are kept for a second use. Each takes a quarter of a megabyte. */
const MOST_KEPT = 64;

export interface Adjusted {
  readonly network: Network;
  /** The covariance, and the network before the last step, with whose derivatives alone it may be used. */
  readonly covariance: BlockMatrix;
  readonly linearised: Network;
  readonly misses: readonly HeldOut[];
  readonly noise: Noise;
}

interface State {
  readonly network: Network;
  readonly predictions: readonly Prediction[];
}

/** Gauss-Newton steps on all unknowns at once: rough ones that trust every pair, then fine ones that learn whom to trust. */
export function adjust(start: Network, overlaps: readonly Overlap[], priors: Priors): Adjusted {
  const blocks = overlaps.map((overlap) => blocksOf(start, overlap));
  // A warp's error needs the covariance of its frame with the reference, whether or not the two overlap.
  const withReference = start.reached.slice(1).map((second) => blocksOf(start, { first: 0, second }));
  const order = minimumDegreeOrder(start.values.length, [...blocks, ...withReference]);
  const stateOf = (network: Network): State => ({
    network,
    predictions: overlaps.map((overlap) => predict(network, overlap, overlaps.length <= MOST_KEPT)),
  });

  function step(from: State, weights: readonly Float64Array[], spreadRounds: number): [State, BlockMatrix] {
    const { values } = from.network;
    const { normal, pulls } = normalEquations(from.network, blocks, from.predictions, weights);
    let solution: BlockSolution | undefined;
    for (let round = 0; round <= spreadRounds; round++) {
      if (solution && learnSpreads(priors, values, solution) < SETTLED_SPREAD) break;
      const [matrix, side] = [normal.copy(), pulls.map((pull) => pull.slice())];
      addPriors(priors, values, matrix, side);
      solution = solveBlocks(matrix, side, order);
      if (!solution) throw new FitError('The overlaps do not fix where the frames lie.');
    }
    const { values: steps, inverse } = solution as BlockSolution;
    const limit = OVERSHOOT * meanSquare(from, weights);
    for (let share = 1; ; share /= 2) {
      const moved = values.map((block, b) => block.map((value, i) => value + share * steps[b][i]));
      const state = stateOf({ ...start, values: moved });
      if (share <= SHORTEST_STEP || meanSquare(state, weights) <= limit) return [state, inverse];
    }
  }

  let [state, before] = [stateOf(start), undefined as State | undefined];
  let [weights, covariance] = [[] as Float64Array[], new BlockMatrix([])];
  for (let count = 0, square = Infinity; count < MOST_ROUGH_STEPS && meanSquare(state) < ROUGH_GAIN * square; count++) {
    // While the frames are far from their places, every pair counts as that unsure, and the priors keep the lens tame.
    square = meanSquare((before = state));
    weights = overlaps.map(({ variances }) => variances.map((variance) => 1 / (variance + square)));
    [state, covariance] = step(before, weights, 0);
  }

  let noise: Noise | undefined;
  for (let count = 0; ; count++) {
    const { network: linearised, predictions } = before as State;
    const misses = state.predictions.map(({ residuals }, k) =>
      leaveOut(residuals, predictedVariances(predictions[k].slopes(), covariance.part(blocks[k])), weights[k]),
    );
    const last = noise?.score ?? Infinity;
    noise = noiseOf(overlaps, misses, noise);
    const isSettled = count >= FINE_STEPS.least && !(last - noise.score > FINE_GAIN * noise.weights.length);
    if (isSettled || count === FINE_STEPS.most)
      return { network: state.network, covariance, linearised, misses, noise };
    weights = weightsOf(overlaps, misses, noise);
    [state, covariance] = step((before = state), weights, MOST_SPREAD_ROUNDS);
  }
}

function normalEquations(
  { values }: Network,
  blocks: readonly number[][],
  predictions: readonly Prediction[],
  weights: readonly Float64Array[],
): { normal: BlockMatrix; pulls: Float64Array[] } {
  const normal = new BlockMatrix(values.map(({ length }) => length));
  const pulls = values.map(({ length }) => new Float64Array(length));
  predictions.forEach(({ residuals, slopes }, k) => {
    const rows = slopes();
    const weighted = scaleRows(
      rows,
      residuals.map((_, row) => weights[k][row >> 1]),
    );
    normal.add(blocks[k], blocks[k], multiplyTransposed(weighted, rows));
    const misses = { rows: 1, columns: rows.rows, data: residuals.map((residual) => residual || 0) };
    const pull = multiply(misses, weighted).data;
    let at = 0;
    for (const block of blocks[k]) for (let i = 0; i < pulls[block].length; i++) pulls[block][i] += pull[at++];
  });
  values.forEach(({ length }, block) => {
    for (let i = 0, entries = normal.diagonal(block); i < length; i++) entries[i * (length + 1)] *= 1 + DAMPING;
  });
  return { normal, pulls };
}

/** Pairs beyond the horizon count as a frame's width off, so that no step gains by sending them there. */
function meanSquare({ predictions }: State, weights?: readonly Float64Array[]): number {
  let [sum, count] = [0, 0];
  predictions.forEach(({ residuals }, k) => {
    for (let i = 0; i < residuals.length; i++, count++) {
      sum += (weights ? weights[k][i >> 1] : 1) * (Number.isNaN(residuals[i]) ? 1e7 : residuals[i] ** 2);
    }
  });
  return sum / count;
}

/** For each pair of rows, the variance of either coordinate of its prediction. */
export function predictedVariances(slopes: Matrix, covariance: Matrix): Float64Array {
  const spread = multiply(slopes, covariance).data;
  const variances = new Float64Array(slopes.rows / 2);
  for (let i = 0, at = 0; i < variances.length; i++) {
    let sum = 0;
    for (const end = at + 2 * slopes.columns; at < end; at++) sum += spread[at] * slopes.data[at];
    variances[i] = Math.max(0, sum / 2);
  }
  return variances;
}
