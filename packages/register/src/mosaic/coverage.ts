import type { Size } from '@rbf/core';

/** Along each side. */
const PROBES = 32;

/** The share of one image that a map takes into another. */
export function shareCovered(from: Size, map: (points: Float64Array) => Float64Array, { width, height }: Size): number {
  const probes = new Float64Array(2 * PROBES * PROBES).map((_, i) => {
    const [step, side] = i & 1 ? [Math.floor(i / 2 / PROBES), from.height] : [(i / 2) % PROBES, from.width];
    return ((step + 0.5) * side) / PROBES - 0.5;
  });
  const mapped = map(probes);
  const isInside = (i: number): boolean => mapped[i] >= -0.5 && mapped[i] <= (i & 1 ? height : width) - 0.5;
  return mapped.filter((_, i) => i % 2 === 0 && isInside(i) && isInside(i + 1)).length / PROBES ** 2;
}
