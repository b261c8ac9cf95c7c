import { cholesky, whitener } from '@rbf/core/internal';
import { TERMS, termsAt } from './surface.ts';

/** What one frame says of the sites that it sees: stars, or places in the sky. */
export interface Readings {
  readonly sites: Int32Array;
  /** Each site's x and y, from the frame's centre, within about 1. */
  readonly places: Float32Array;
  readonly values: Float32Array;
  readonly weights: Float32Array;
  /** How far each value may be off through no fault of the frame. */
  readonly slacks: Float32Array;
}

type Reading = [site: number, x: number, y: number, value: number, weight: number, slack?: number];

/** The readings that `read` gives for the indices up to `count`. */
export function collectReadings(count: number, read: (index: number) => Reading | undefined): Readings {
  const [sites, places] = [new Int32Array(count), new Float32Array(2 * count)];
  const [values, weights, slacks] = [0, 0, 0].map(() => new Float32Array(count));
  let end = 0;
  for (let index = 0; index < count; index++) {
    const reading = read(index);
    if (!reading) continue;
    [sites[end], places[2 * end], places[2 * end + 1], values[end], weights[end], slacks[end] = 0] = reading;
    end++;
  }
  return {
    sites: sites.subarray(0, end),
    places,
    slacks,
    values: values.subarray(0, end),
    weights: weights.subarray(0, end),
  };
}

/** One round of the fit. A correction that the overlaps hardly show is held back by `damping`, a share of the frame's area. */
export interface Round {
  readonly terms: number;
  readonly damping: number;
}

export interface Correction {
  /** The polynomial to take off the frame's values. */
  readonly factors: number[];
  /** How far its values then typically lie from the other frames'. NaN if it shares no site. */
  readonly scatter: number;
  /** How far beyond their slack the worst tenth of its sites lie, counting only those where the others outvote it. */
  readonly worst: number;
  /** Its part of the weighted squares of all distances from the sites' means, and of their degrees of freedom. */
  readonly misfit: number;
  readonly freedom: number;
}

/** In a frame's scatter: a reading this far from the others counts half. */
const OUTLIER = 4;
/** With under this share of a site's weight, a frame is outvoted there. Of two frames, neither is. */
const OUTVOTED = 0.4;
/** Conjugate gradients end when the residual has fallen to this share. */
const SETTLED = 1e-4;
const MOST_STEPS = 500;

const terms = new Float64Array(TERMS.cubic);

/**
 * A polynomial for each frame that makes all frames agree where they overlap. The overlaps cannot tell what all have in
 * common, so the smallest corrections are taken: what most frames show is left alone. Simple terms are fitted first, so
 * that the richer ones do not take up their work.
 */
export function solveOverlaps(given: readonly Readings[], siteCount: number, rounds: readonly Round[]): Correction[] {
  const frames = given.map((frame) => ({ ...frame, values: frame.values.slice(), weights: frame.weights.slice() }));
  const corrections = frames.map(() => ({
    factors: Array<number>(rounds.at(-1)?.terms ?? 0).fill(0),
    scatter: NaN,
    worst: NaN,
    misfit: 0,
    freedom: 0,
  }));
  for (const round of rounds) {
    const steps = solveRound(frames, siteCount, round);
    frames.forEach((frame, index) => {
      steps[index].forEach((step, term) => (corrections[index].factors[term] += step));
      evaluate(frame, steps[index], frame.values, -1);
    });
    const { means, totals } = meansOf(
      frames,
      frames.map(({ values }) => values),
      siteCount,
    );
    frames.forEach(({ sites, values, weights, slacks }, index) => {
      // Its distance from the mean of the others is larger than from a mean that it is part of.
      const misses = values.map((value, i) => Math.abs(value - means[sites[i]]) / (1 - weights[i] / totals[sites[i]]));
      const scatter = quantile(misses.filter(Number.isFinite), 0.5);
      const blame = misses.map((miss, i) =>
        weights[i] < OUTVOTED * totals[sites[i]] ? Math.max(0, miss - slacks[i]) : 0,
      );
      let [misfit, freedom] = [0, 0];
      for (let i = 0; i < sites.length; i++) {
        misfit += Math.min(OUTLIER ** 2, given[index].weights[i] * (values[i] - means[sites[i]]) ** 2);
        freedom += 1 - weights[i] / totals[sites[i]];
      }
      Object.assign(corrections[index], { scatter, worst: quantile(blame, 0.9), misfit, freedom });
      for (let i = 0; i < sites.length && scatter > 0; i++) {
        if (misses[i] < Infinity) weights[i] = given[index].weights[i] / (1 + (misses[i] / (OUTLIER * scatter)) ** 2);
      }
    });
  }
  return corrections;
}

/** Conjugate gradients, in units that make each frame's terms orthonormal. Starting from 0 gives the least solution. */
function solveRound(frames: readonly Readings[], siteCount: number, { terms: size, damping }: Round): Float64Array[] {
  const bases = frames.map((frame) => orthonormalBasis(frame, size));
  const toFactors = (vector: Float64Array): Float64Array[] =>
    bases.map((basis, frame) => multiply(basis, vector.subarray(frame * size, (frame + 1) * size), false));
  const disagreement = (values: readonly Float32Array[]): Float64Array => {
    const { means } = meansOf(frames, values, siteCount);
    const result = new Float64Array(frames.length * size);
    frames.forEach((frame, i) =>
      result.set(multiply(bases[i], project(frame, values[i], means, size), true), i * size),
    );
    return result;
  };
  const scratch = frames.map(({ values }) => new Float32Array(values.length));
  const residual = disagreement(frames.map(({ values }) => values));
  const [solution, direction] = [new Float64Array(residual.length), residual.slice()];
  let length = dot(residual, residual);
  for (let step = 0, goal = SETTLED ** 2 * length; step < MOST_STEPS && length > goal; step++) {
    toFactors(direction).forEach((factors, i) => evaluate(frames[i], factors, scratch[i].fill(0), 1));
    const image = disagreement(scratch).map((value, i) => value + damping * direction[i]);
    const stride = length / dot(direction, image);
    if (!(stride > 0 && stride < Infinity)) break;
    direction.forEach((value, i) => (solution[i] += stride * value));
    image.forEach((value, i) => (residual[i] -= stride * value));
    const before = length;
    length = dot(residual, residual);
    residual.forEach((value, i) => (direction[i] = value + (length / before) * direction[i]));
  }
  return toFactors(solution);
}

/** All zeros if the frame's sites do not fix so many terms, so that it stays as it is. */
function orthonormalBasis({ places, weights }: Readings, size: number): Float64Array {
  const data = new Float64Array(size * size);
  for (let i = 0; i < weights.length; i++) {
    termsAt(places[2 * i], places[2 * i + 1], terms);
    for (let a = 0; a < size; a++) for (let b = 0; b <= a; b++) data[a * size + b] += weights[i] * terms[a] * terms[b];
  }
  const factor = cholesky({ rows: size, columns: size, data });
  return factor ? whitener(factor).data : data.fill(0);
}

function meansOf(
  frames: readonly Readings[],
  values: readonly Float32Array[],
  siteCount: number,
): { means: Float64Array; totals: Float64Array } {
  const [sums, totals] = [new Float64Array(siteCount), new Float64Array(siteCount)];
  frames.forEach(({ sites, weights }, frame) => {
    const own = values[frame];
    for (let i = 0; i < sites.length; i++) {
      sums[sites[i]] += weights[i] * own[i];
      totals[sites[i]] += weights[i];
    }
  });
  return { means: sums.map((sum, site) => sum / totals[site]), totals };
}

/** Adds `sign` times the polynomial to the value of each site. */
function evaluate({ places }: Readings, factors: Float64Array, values: Float32Array, sign: number): void {
  for (let i = 0; i < values.length; i++) {
    termsAt(places[2 * i], places[2 * i + 1], terms);
    let sum = 0;
    for (let term = 0; term < factors.length; term++) sum += factors[term] * terms[term];
    values[i] += sign * sum;
  }
}

/** How much of each term there is in the values' distances from the means. */
function project(
  { sites, places, weights }: Readings,
  values: Float32Array,
  means: Float64Array,
  size: number,
): Float64Array {
  const sums = new Float64Array(size);
  for (let i = 0; i < values.length; i++) {
    termsAt(places[2 * i], places[2 * i + 1], terms);
    const pull = weights[i] * (values[i] - means[sites[i]]);
    for (let term = 0; term < size; term++) sums[term] += pull * terms[term];
  }
  return sums;
}

function multiply(matrix: Float64Array, vector: Float64Array, transposed: boolean): Float64Array {
  const size = vector.length;
  return vector.map((_, row) =>
    vector.reduce(
      (sum, value, column) => sum + value * matrix[transposed ? column * size + row : row * size + column],
      0,
    ),
  );
}

function quantile(values: Float32Array, share: number): number {
  return values.sort()[Math.floor(share * values.length)] ?? NaN;
}

function dot(a: Float64Array, b: Float64Array): number {
  return a.reduce((sum, value, i) => sum + value * b[i], 0);
}
