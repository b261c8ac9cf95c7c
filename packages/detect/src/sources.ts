import { PointIndex } from '@rbf/spatial';
import type { Peak } from './scan.ts';

/** Peaks this many pixels of the coarser one's level apart belong to one source. */
const SAME_SOURCE = 2;
/** A coarser peak must be this much more significant to stand for a source: finer ones blend less. */
const PREFERENCE_FOR_FINE = 1.1;

export interface Source extends Peak {
  /** The coarser peaks at the same place, finest first. */
  readonly coarser: readonly Peak[];
}

/**
 * One peak for each source, most significant first: the one at the level that suits its size. So hot pixels, soft
 * stars and the rings of a defocused frame are each found at their own scale, with no setting.
 */
export function distinctSources(peaks: readonly Peak[]): Source[] {
  const merits = peaks.map(({ response, noise, level }) => response / noise / PREFERENCE_FOR_FINE ** level);
  const order = Uint32Array.from(peaks.keys()).sort((a, b) => merits[b] - merits[a] || a - b);
  const index = new PointIndex(positionsOf(peaks));

  // Summits of one level never touch, so every clash involves a coarse peak, and only those need to look around.
  const rivals = new Array<number[] | undefined>(peaks.length).fill(undefined);
  peaks.forEach(({ x, y, level }, i) => {
    if (level === 0) return;
    for (const other of index.within(x, y, SAME_SOURCE << level)) {
      if (peaks[other].level >= level) continue;
      (rivals[i] ??= []).push(other);
      (rivals[other] ??= []).push(i);
    }
  });

  const beaten = new Uint8Array(peaks.length);
  const sources: Source[] = [];
  for (const i of order) {
    if (beaten[i]) continue;
    const { x, y, level, response, noise } = peaks[i];
    const coarser = (rivals[i] ?? []).map((rival) => peaks[rival]).filter((peak) => peak.level > level);
    sources.push({ x, y, level, response, noise, coarser: coarser.sort((a, b) => a.level - b.level) });
    for (const rival of rivals[i] ?? []) beaten[rival] = 1;
  }
  return sources;
}

export function positionsOf(items: readonly { readonly x: number; readonly y: number }[]): Float64Array {
  const points = new Float64Array(2 * items.length);
  items.forEach(({ x, y }, i) => {
    points[2 * i] = x;
    points[2 * i + 1] = y;
  });
  return points;
}
