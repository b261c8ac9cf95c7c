/** Points that belong together: a warp fitted to them takes each `source` point to its `target`. */
export interface Pairs {
  readonly source: Float64Array;
  readonly target: Float64Array;
  /** For each pair, the variance of either coordinate of `target` about its true place. Default: all equal. */
  readonly variances?: Float64Array;
}

/** Pairs in any kind of flat list. */
export type Landmarks = { readonly [Name in keyof Pairs]: ArrayLike<number> };

/** What other libraries call the one field of the data that may be left out. */
export const MISTAKEN_FIELDS = { variance: 'variances', weights: 'variances', sigmas: 'variances' } as const;

/** The points cannot determine the model that was asked for. */
export class FitError extends Error {
  override readonly name = 'FitError';
  /** The indices of the points at fault, where some can be singled out. */
  readonly points: readonly number[];

  constructor(message: string, points: readonly number[] = []) {
    super(message);
    this.points = points;
  }
}

/** The list itself, if it is of that type already. */
export function toFloats(list: ArrayLike<number>, name = 'points'): Float64Array {
  checkFlat(list, name);
  return list instanceof Float64Array ? list : Float64Array.from(list);
}

export function toPairs({ source, target, variances }: Landmarks): Pairs {
  return {
    source: toFloats(source, 'source'),
    target: toFloats(target, 'target'),
    variances: variances && toFloats(variances, 'variances'),
  };
}

/** Throws unless the arrays agree in length and hold usable numbers. Returns the number of pairs. */
export function checkPairs({ source, target, variances }: Pairs): number {
  if (source.length !== target.length || source.length % 2 !== 0) {
    throw new FitError(
      `Source and target must hold equally many x, y pairs, not ${source.length} and ${target.length} numbers.`,
    );
  }
  const count = source.length / 2;
  checkFinite(source, 2, 'Source point');
  checkFinite(target, 2, 'Target point');
  if (variances) checkVariances(variances, count, 'pair');
  return count;
}

/** Other libraries take a list for each point, and callers without types will try that first. */
export function checkFlat(list: ArrayLike<number> | undefined, name: string): void {
  if (typeof list?.length === 'number' && (list.length === 0 || typeof list[0] === 'number')) return;
  throw new FitError(
    `The ${name} must be a flat list of numbers, such as [x0, y0, x1, y1]. Nested lists need .flat().`,
  );
}

export function checkWholePoints(list: ArrayLike<number>, dimension: number): void {
  checkFlat(list, 'points');
  if (list.length % dimension === 0) return;
  throw new FitError(`${list.length} numbers do not make whole points of dimension ${dimension}.`);
}

export function checkFinite(numbers: Float64Array, dimension: number, noun: string): void {
  const bad = numbers.findIndex((value) => !Number.isFinite(value));
  const point = Math.floor(bad / dimension);
  if (bad >= 0) throw new FitError(`${noun} ${point} holds ${numbers[bad]}. Mend or remove it.`, [point]);
}

export function checkVariances(variances: Float64Array, count: number, noun: string): void {
  if (variances.length !== count) throw new FitError(`There are ${count} ${noun}s but ${variances.length} variances.`);
  const bad = variances.findIndex((value) => !(value > 0 && value < Infinity));
  if (bad >= 0) throw new FitError(`The variance of ${noun} ${bad} is ${variances[bad]}; it must be positive.`, [bad]);
}

export function checkSmoothing(smoothing: number): void {
  if (!(smoothing >= 0 && smoothing < Infinity))
    throw new FitError(`The smoothing must be 0 or more, not ${smoothing}.`);
}

/** Names a point in an error, by index and by place. */
export function describePoint(points: Float64Array, dimension: number, index: number): string {
  const place = points.subarray(index * dimension, (index + 1) * dimension);
  return `${index} (${Array.from(place, (value) => Number(value.toPrecision(7))).join(', ')})`;
}
