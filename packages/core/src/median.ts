/** The middle value, or the mean of the two middle ones. NaN if there are none. */
export function median(values: Iterable<number>): number {
  const all = new Float64Array(values);
  const upper = valueOfRank(all, all.length >> 1);
  return ((all.length & 1 ? upper : valueOfRank(all, (all.length >> 1) - 1)) + upper) / 2;
}

/** What `values.sort()[rank]` gives, with no full sort (Hoare, 1961). It reorders the values. */
export function valueOfRank(values: Float64Array, rank: number): number {
  let right = values.length - 1;
  // NaN sorts last.
  for (let i = right; i >= 0; i--) {
    if (!Number.isNaN(values[i])) continue;
    values[i] = values[right];
    values[right--] = NaN;
  }
  if (!(rank >= 0 && rank <= right)) return NaN;
  for (let left = 0; left < right;) {
    const pivot = values[rank];
    let i = left;
    let j = right;
    while (i <= j) {
      while (values[i] < pivot) i++;
      while (values[j] > pivot) j--;
      if (i > j) break;
      const other = values[i];
      values[i++] = values[j];
      values[j--] = other;
    }
    if (j < rank) left = i;
    if (rank < i) right = j;
  }
  return values[rank];
}
