// Four neighbouring stars have a shape that no shift, turn or zoom changes: four numbers, by which a table finds the
// same four in any other frame at once (geometric hashing). Triangles have only two, and too many would be alike.
import { PointIndex } from '@rbf/spatial';

/** Each star makes a quad with every three of this many neighbours. */
const NEIGHBOURS = 5;

export interface Quads {
  /** Eight numbers each: the places of the two stars that lie furthest apart, then of the other two. */
  readonly corners: Float64Array;
  /** Four numbers each: the other two, in coordinates that put the first two at (−½, 0) and (½, 0). */
  readonly shapes: Float64Array;
  /** 1 where the shape is that of the mirror image. */
  readonly mirrored: Uint8Array;
}

/** The quads of each set of points, all in one list. */
export function quadsOf(sets: readonly Float64Array[]): Quads {
  const most = sets.reduce((sum, points) => sum + (10 * points.length) / 2, 0);
  const quads = {
    corners: new Float64Array(8 * most),
    shapes: new Float64Array(4 * most),
    mirrored: new Uint8Array(most),
  };
  let count = 0;
  for (const points of sets) {
    const index = new PointIndex(points);
    const seen = new Set<number>();
    for (let star = 0; star < points.length / 2; star++) {
      const near = index.nearest(points[2 * star], points[2 * star + 1], NEIGHBOURS + 1);
      for (let i = 1; i < near.length; i++) {
        for (let j = i + 1; j < near.length; j++) {
          for (let k = j + 1; k < near.length; k++) {
            const stars = [near[0], near[i], near[j], near[k]];
            // The same for any order of the four. Two sets that collide lose one quad, which does no harm.
            const key = stars.reduce((sum, each) => sum ^ Math.imul(each + 1, (each + 1) * 40503 + 0x9e3779b1), 0) >> 2;
            if (seen.size < seen.add(key).size && describe(points, stars, quads, count)) count++;
          }
        }
      }
    }
  }
  const { corners, shapes, mirrored } = quads;
  return {
    corners: corners.slice(0, 8 * count),
    shapes: shapes.slice(0, 4 * count),
    mirrored: mirrored.slice(0, count),
  };
}

/** Every way to pick two of four, followed by the other two. */
const SPLITS = [0, 1, 2, 3, 0, 2, 1, 3, 0, 3, 1, 2, 1, 2, 0, 3, 1, 3, 0, 2, 2, 3, 0, 1];

/** Writes one quad, in the one order and handedness that all views of it share. False if its stars coincide. */
function describe(
  points: Float64Array,
  stars: readonly number[],
  { corners, shapes, mirrored }: Quads,
  at: number,
): boolean {
  let split = 0;
  let longest = 0;
  for (let s = 0; s < SPLITS.length; s += 4) {
    const from = 2 * stars[SPLITS[s]];
    const to = 2 * stars[SPLITS[s + 1]];
    const square = (points[to] - points[from]) ** 2 + (points[to + 1] - points[from + 1]) ** 2;
    if (square <= longest) continue;
    longest = square;
    split = s;
  }
  if (longest === 0) return false;
  const a = 2 * stars[SPLITS[split]];
  const b = 2 * stars[SPLITS[split + 1]];
  const c = 2 * stars[SPLITS[split + 2]];
  const d = 2 * stars[SPLITS[split + 3]];
  const dx = (points[b] - points[a]) / longest;
  const dy = (points[b + 1] - points[a + 1]) / longest;
  const cx = (points[c] - points[a]) * dx + (points[c + 1] - points[a + 1]) * dy - 0.5;
  const cy = (points[c + 1] - points[a + 1]) * dx - (points[c] - points[a]) * dy;
  const ex = (points[d] - points[a]) * dx + (points[d + 1] - points[a + 1]) * dy - 0.5;
  const ey = (points[d + 1] - points[a + 1]) * dx - (points[d] - points[a]) * dy;
  const alongX = cx + ex < 0 ? -1 : 1;
  const alongY = cy + ey < 0 ? -1 : 1;
  const swap = alongX * cx > alongX * ex;
  shapes[4 * at] = alongX * (swap ? ex : cx);
  shapes[4 * at + 1] = alongY * (swap ? ey : cy);
  shapes[4 * at + 2] = alongX * (swap ? cx : ex);
  shapes[4 * at + 3] = alongY * (swap ? cy : ey);
  mirrored[at] = Number(alongX !== alongY);
  const order = [alongX < 0 ? b : a, alongX < 0 ? a : b, swap ? d : c, swap ? c : d];
  for (let k = 0; k < 8; k++) corners[8 * at + k] = points[order[k >> 1] + (k & 1)];
  return true;
}
