import quickselect from 'quickselect';

/** Reorders the values. Sorting a whole frame would take seconds. */
export function medianOf(values: Float64Array): number {
  const upper = values.length >> 1;
  quickselect(values as unknown as number[], upper);
  return values.length % 2 ? values[upper] : (values[upper] + maximumOf(values.subarray(0, upper))) / 2;
}

export function meanOf(values: Float64Array): number {
  return values.reduce((sum, value) => sum + value, 0) / values.length;
}

export function deviationOf(values: Float64Array): number {
  const mean = meanOf(values);
  return Math.sqrt(values.reduce((sum, value) => sum + (value - mean) ** 2, 0) / Math.max(1, values.length - 1));
}

export function minimumOf(values: Float64Array): number {
  return values.reduce((least, value) => Math.min(least, value), Infinity);
}

export function maximumOf(values: Float64Array): number {
  return values.reduce((most, value) => Math.max(most, value), -Infinity);
}
