/** The largest difference between two lists, beside the largest expected number. NaN if they do not pair up. */
export function relativeError(actual, expected) {
  return largestError(actual, expected) / Array.from(expected).reduce((most, x) => Math.max(most, Math.abs(x)), 0);
}

/** The largest difference between two lists. NaN, which fails every comparison, if they do not pair up. */
export function largestError(actual, expected) {
  if (actual.length !== expected.length || actual.length === 0) return NaN;
  return Array.from(actual).reduce((most, x, i) => Math.max(most, Math.abs(x - expected[i])), 0);
}
