/** Undoes byte shuffling, which stores the first byte of every item, then every second byte, and so on. */
export function unshuffle(shuffled: Uint8Array, target: Uint8Array, itemBytes: number): void {
  const count = Math.floor(shuffled.length / itemBytes);
  for (let plane = 0; plane < itemBytes && count > 0; plane++) {
    for (let i = 0, from = plane * count; i < count; i++) target[i * itemBytes + plane] = shuffled[from + i];
  }
  target.set(shuffled.subarray(count * itemBytes), count * itemBytes);
}
