// A preconditioner for splines, after Faul, Goodsell and Powell (2005). Put the points in order, from coarse to fine. If
// z holds the weights of the spline that is 1 at a point and 0 at all before it, the sum of z zᵀ / z[point] is the
// system's inverse. Such a spline dies out quickly, so the nearest of the points before will do.
import { eliminate } from '../algebra/eliminate.ts';
import { reserve } from '../algebra/engine.ts';
import type { System } from './system.ts';

/** More neighbours save fewer steps than their small systems cost. */
const NEIGHBOURS = 24;

/** For points in the plane. Undefined if some neighbours alone are a singular system. */
export function cardinalPreconditioner(
  system: System,
): ((vector: Float64Array, out: Float64Array) => void) | undefined {
  const groups = findGroups(system.points, system.basis.columns);
  const weights: Float64Array[] = [];
  for (const group of groups) {
    const cardinal = solveCardinal(system, group);
    if (!cardinal) return undefined;
    weights.push(cardinal);
  }
  return (vector, out) => {
    out.fill(0);
    groups.forEach((group, g) => {
      const cardinal = weights[g];
      let sum = 0;
      for (let i = 0; i < group.length; i++) sum += cardinal[i] * vector[group[i]];
      sum /= cardinal[0];
      for (let i = 0; i < group.length; i++) out[group[i]] += sum * cardinal[i];
    });
  };
}

/**
 * Takes the point that is farthest from those taken, again and again. Each after the first `anchors` gets a group:
 * itself, its nearest among those taken, and the anchors, which settle the polynomial where the others lie on a line.
 */
function findGroups(points: Float64Array, anchors: number): Int32Array[] {
  const count = points.length / 2;
  const waiting = Int32Array.from({ length: count }, (_, i) => i);
  const neighbours = new Int32Array(count * NEIGHBOURS).fill(-1);
  const squares = new Float64Array(count * NEIGHBOURS).fill(Infinity);
  const [nearest, farthest] = [0, 1].map(() => new Float64Array(count).fill(Infinity));
  const first: number[] = [];
  const groups: Int32Array[] = [];

  /** Tells the waiting points of one that was taken, and returns the place of the next. */
  const announce = (taken: number, left: number): number => {
    const [x, y] = [points[2 * taken], points[2 * taken + 1]];
    let [next, widest] = [0, 0];
    for (let place = 0; place < left; place++) {
      const point = waiting[place];
      const square = (points[2 * point] - x) ** 2 + (points[2 * point + 1] - y) ** 2;
      if (square < farthest[point]) {
        const start = point * NEIGHBOURS;
        let at = start + NEIGHBOURS - 1;
        for (; at > start && squares[at - 1] > square; at--) {
          squares[at] = squares[at - 1];
          neighbours[at] = neighbours[at - 1];
        }
        squares[at] = square;
        neighbours[at] = taken;
        nearest[point] = squares[start];
        farthest[point] = squares[start + NEIGHBOURS - 1];
      }
      if (nearest[point] > widest) {
        widest = nearest[point];
        next = place;
      }
    }
    return next;
  };

  for (let left = count - 1, place = 0; left >= 0; left--) {
    const taken = waiting[place];
    waiting[place] = waiting[left];
    const near = neighbours.subarray(taken * NEIGHBOURS, (taken + 1) * NEIGHBOURS).filter((point) => point >= 0);
    if (first.length < anchors) first.push(taken);
    else groups.push(Int32Array.of(taken, ...near, ...first.filter((point) => !near.includes(point))));
    place = announce(taken, left);
  }
  return groups;
}

/** The weights of the spline that is 1 at the group's first point and 0 at its others. */
function solveCardinal({ points, kernel, width, basis }: System, group: Int32Array): Float64Array | undefined {
  const count = group.length;
  const size = count + basis.columns;
  const length = size + 1;
  const { engine, arrays } = reserve(size * length);
  const matrix = arrays[0].fill(0);
  for (let i = 0; i < count; i++) {
    const point = group[i];
    for (let j = 0; j <= i; j++) {
      const square =
        (points[2 * point] - points[2 * group[j]]) ** 2 + (points[2 * point + 1] - points[2 * group[j] + 1]) ** 2;
      matrix[i * length + j] = matrix[j * length + i] = kernel.value(square / width ** 2);
    }
    for (let a = 0; a < basis.columns; a++) {
      matrix[i * length + count + a] = matrix[(count + a) * length + i] = basis.data[point * basis.columns + a];
    }
  }
  matrix[size] = 1;
  if (!eliminate(engine, matrix, size)) return undefined;
  const weights = new Float64Array(count).map((_, i) => matrix[i * length + size]);
  return weights[0] > 0 ? weights : undefined;
}
