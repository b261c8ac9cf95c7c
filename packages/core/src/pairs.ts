/** Points that belong together: a warp fitted to them takes each `source` point to its `target`. */
export interface Pairs {
  readonly source: Float64Array;
  readonly target: Float64Array;
  /** For each pair, the variance of either coordinate of `target` about its true place. Default: all equal. */
  readonly variances?: Float64Array;
}

/** The points cannot determine the model that was asked for. */
export class FitError extends Error {
  override readonly name = 'FitError';
}

/** Throws unless the arrays agree in length and hold usable numbers. Returns the number of pairs. */
export function checkPairs({ source, target, variances }: Pairs): number {
  if (source.length !== target.length || source.length % 2 !== 0) {
    throw new FitError(
      `Source and target must hold equally many x, y pairs, not ${source.length} and ${target.length} numbers.`,
    );
  }
  const count = source.length / 2;
  for (const [name, points] of Object.entries({ Source: source, Target: target })) {
    const bad = points.findIndex((value) => !Number.isFinite(value));
    if (bad >= 0) throw new FitError(`${name} point ${bad >> 1} holds ${points[bad]}.`);
  }
  if (variances) {
    if (variances.length !== count) throw new FitError(`There are ${count} pairs but ${variances.length} variances.`);
    const bad = variances.findIndex((value) => !(value > 0 && value < Infinity));
    if (bad >= 0) throw new FitError(`The variance of pair ${bad} is ${variances[bad]}; it must be positive.`);
  }
  return count;
}
