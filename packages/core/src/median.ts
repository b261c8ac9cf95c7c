/** The middle value, or the mean of the two middle ones. NaN if there are none. */
export function median(values: Iterable<number>): number {
  const sorted = new Float64Array(values).sort();
  return (sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]) / 2;
}
