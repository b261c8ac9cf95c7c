import type { Field } from '../field.ts';
import type { Pair } from '../pairs.ts';
import { NEIGHBOURS, SHAPE_CELLS, SHAPE_TOLERANCE, shapeCell, trianglesOf } from './triangles.ts';

/** A neighbour agrees with a triangle if it lands within this share of its distance from the triangle's apex. */
const NEIGHBOUR_TOLERANCE = 0.05; // Test: neighbours that a lens has moved
/** Past this product of their lengths, lists have so many triangles that the truer half of the likenesses will do. */
const LONG_LISTS = 1e5; // Bounds the time.

/** Two similar triangles: a guess at how the fields lie on each other near one place. */
export interface Seed {
  /** The ends of the longest side, then the apex. */
  readonly pairs: readonly [Pair, Pair, Pair];
  /** The similarity that the longest sides give, as a 2x2 matrix, row by row. */
  readonly matrix: readonly [number, number, number, number];
  /** How many of the surrounding stars agree. */
  readonly support: number;
}

/** The `most` pairs of similar triangles whose surroundings agree best, best first. */
export function findSeeds(reference: Field, frame: Field, most: number): Seed[] {
  const [ours, theirs] = [trianglesOf(reference), trianglesOf(frame)];
  const [p, q] = [reference.points, frame.points];
  let needed = Math.min(reference.count, frame.count) > NEIGHBOURS ? 2 : 1;
  const tolerance = SHAPE_TOLERANCE * (reference.count * frame.count > LONG_LISTS ? 0.5 : 1);
  const seeds: Seed[] = [];

  function check(t: number, u: number): void {
    const a = ours.corners[3 * t];
    const b = ours.corners[3 * t + 1];
    const c = ours.corners[3 * t + 2];
    const d = theirs.corners[3 * u];
    const e = theirs.corners[3 * u + 1];
    const f = theirs.corners[3 * u + 2];
    const flip = handedness(p, a, b, c) * handedness(q, d, e, f) < 0 ? -1 : 1;
    const fromX = p[2 * b] - p[2 * a];
    const fromY = flip * (p[2 * b + 1] - p[2 * a + 1]);
    const toX = q[2 * e] - q[2 * d];
    const toY = q[2 * e + 1] - q[2 * d + 1];
    const cos = (toX * fromX + toY * fromY) / (fromX * fromX + fromY * fromY);
    const sin = (toY * fromX - toX * fromY) / (fromX * fromX + fromY * fromY);
    const scale = Math.sqrt(cos * cos + sin * sin);

    // Both lists of neighbours are in order of distance, so one walk along them meets every candidate.
    let support = 0;
    for (let i = c * NEIGHBOURS, first = f * NEIGHBOURS, end = first + NEIGHBOURS; i < (c + 1) * NEIGHBOURS; i++) {
      const star = ours.neighbours[i];
      if (star < 0 || star === a || star === b) continue;
      const distance = scale * ours.distances[i];
      const leeway = Math.max(1, NEIGHBOUR_TOLERANCE * distance);
      while (first < end && theirs.distances[first] < distance - leeway) first++;
      if (first === end) break;
      const dx = p[2 * star] - p[2 * c];
      const dy = flip * (p[2 * star + 1] - p[2 * c + 1]);
      for (let j = first; j < end && theirs.distances[j] < distance + leeway; j++) {
        const other = theirs.neighbours[j];
        const missX = q[2 * other] - (q[2 * f] + cos * dx - sin * dy);
        const missY = q[2 * other + 1] - (q[2 * f + 1] + sin * dx + cos * dy);
        if (missX * missX + missY * missY > leeway * leeway || other === d || other === e) continue;
        support++;
        break;
      }
    }
    if (support < needed) return;
    // prettier-ignore
    seeds.push({ pairs: [[a, d], [b, e], [c, f]], matrix: [cos, -flip * sin, sin, flip * cos], support });
    if (seeds.length < 2 * most) return;
    seeds.sort(bySupport).length = most;
    needed = seeds[most - 1].support + 1;
  }

  for (let t = 0; t < ours.count; t++) {
    const middle = ours.shapes[2 * t];
    const shortest = ours.shapes[2 * t + 1];
    const centre = shapeCell(middle, shortest);
    for (let cell = centre - SHAPE_CELLS; cell <= centre + SHAPE_CELLS; cell += SHAPE_CELLS) {
      for (let u = theirs.starts[cell - 1]; u < theirs.starts[cell + 2]; u++) {
        const apart = (theirs.shapes[2 * u] - middle) ** 2 + (theirs.shapes[2 * u + 1] - shortest) ** 2;
        if (apart < tolerance * tolerance) check(t, u);
      }
    }
  }
  return seeds.sort(bySupport).slice(0, most);
}

function bySupport(a: Seed, b: Seed): number {
  return b.support - a.support;
}

function handedness(points: Float64Array, a: number, b: number, c: number): number {
  const [x, y] = [points[2 * a], points[2 * a + 1]];
  return (points[2 * b] - x) * (points[2 * c + 1] - y) - (points[2 * b + 1] - y) * (points[2 * c] - x);
}
