import type { Field } from '../field.ts';

/** Each star makes triangles with pairs of this many neighbours. Small triangles keep their shape under any lens. */
const TRIANGLE_NEIGHBOURS = 6; // Test: lists that share only half their stars are matched
/** A list this short gives all its triangles, since any of its few stars may be missing from the other. */
const SHORT_LIST = 12; // Test: five fat stars among hot pixels
/** Neighbours kept for each star, to check a triangle's surroundings. */
export const NEIGHBOURS = 12; // No seed is found without it.
/** Triangles are alike if their ratios of sides agree this well. It allows for a fisheye's local stretch. */
export const SHAPE_TOLERANCE = 0.012; // No seed is found without it.

export const SHAPE_CELLS: number = Math.ceil(1 / SHAPE_TOLERANCE) + 2;

export interface Triangles {
  readonly count: number;
  /** Three stars each: the ends of the longest side, the one at the shortest side first, and then the apex. */
  readonly corners: Int32Array;
  /** Two numbers each: the middle and the shortest side over the longest. */
  readonly shapes: Float64Array;
  /** Triangles are sorted by the cell of their shape; those of cell c run from `starts[c]` to `starts[c + 1]`. */
  readonly starts: Int32Array;
  /** NEIGHBOURS stars for each star, nearest first, padded with −1. */
  readonly neighbours: Int32Array;
  /** The distance to each of those, padded with infinity. */
  readonly distances: Float64Array;
}

export function shapeCell(middle: number, shortest: number): number {
  return Math.floor(middle / SHAPE_TOLERANCE) * SHAPE_CELLS + Math.floor(shortest / SHAPE_TOLERANCE);
}

const known = new WeakMap<Field, Triangles>();

export function trianglesOf(field: Field): Triangles {
  const triangles = known.get(field) ?? buildTriangles(field);
  known.set(field, triangles);
  return triangles;
}

function buildTriangles(field: Field): Triangles {
  const { count, points } = field;
  const neighbours = new Int32Array(count * NEIGHBOURS).fill(-1);
  const distances = new Float64Array(count * NEIGHBOURS).fill(Infinity);
  const reach = count <= SHORT_LIST ? SHORT_LIST : TRIANGLE_NEIGHBOURS;
  const side = (a: number, b: number): number => Math.sqrt(field.squareDistance(a, points[2 * b], points[2 * b + 1]));
  const seen = new Set<number>();
  const found: { corners: number[]; middle: number; shortest: number; cell: number }[] = [];

  for (let star = 0; star < count; star++) {
    const near = field.index.nearest(...field.place(star), NEIGHBOURS + 1).filter((other) => other !== star);
    for (let i = 0; i < Math.min(NEIGHBOURS, near.length); i++) {
      neighbours[star * NEIGHBOURS + i] = near[i];
      distances[star * NEIGHBOURS + i] = side(star, near[i]);
    }
    for (let i = 1; i < Math.min(reach, near.length); i++) {
      for (let j = 0; j < i; j++) {
        // Name the corners so that ab ≥ bc ≥ ca.
        let [a, b, c] = [star, near[i], near[j]];
        if (side(b, c) > side(a, b)) [a, c] = [c, a];
        if (side(c, a) > side(a, b)) [b, c] = [c, b];
        if (side(c, a) > side(b, c)) [a, b] = [b, a];
        const key = (a * count + b) * count + c;
        const [middle, shortest] = [side(b, c) / side(a, b), side(c, a) / side(a, b)];
        if (seen.has(key) || !(shortest > 0)) continue;
        seen.add(key);
        found.push({ corners: [a, b, c], middle, shortest, cell: shapeCell(middle, shortest) });
      }
    }
  }

  found.sort((a, b) => a.cell - b.cell);
  const corners = new Int32Array(3 * found.length);
  const shapes = new Float64Array(2 * found.length);
  const starts = new Int32Array(SHAPE_CELLS * SHAPE_CELLS + 1);
  found.forEach((triangle, i) => {
    corners.set(triangle.corners, 3 * i);
    shapes[2 * i] = triangle.middle;
    shapes[2 * i + 1] = triangle.shortest;
    starts[triangle.cell + 1]++;
  });
  for (let cell = 1; cell < starts.length; cell++) starts[cell] += starts[cell - 1];
  return { count: found.length, corners, shapes, starts, neighbours, distances };
}
