import { metricOfName, type Norm } from '../rbf/norms.ts';
import type { ShepardWarpJson, Warp } from '../warp.ts';
import { linearWarp } from './linear-warp.ts';
import { withInverse } from './newton.ts';

export function shepardWarp(json: ShepardWarpJson, norm?: number | Norm): Warp {
  const base = linearWarp(json.matrix);
  const [centres, trusts, shifts, slopes] = [json.centres, json.trusts, json.shifts, json.slopes].map((list) =>
    Float64Array.from(list),
  );
  const { power, softening } = json;
  const metric = json.norm === undefined ? undefined : metricOfName(2, json.norm, norm);
  const place = new Float64Array(2);
  const squares = new Float64Array(trusts.length);
  const shares = new Float64Array(trusts.length);

  /** Fills `shares` with σᵢ / Σ σᵢ. Distances are taken relative to the least, so no power overflows. */
  function weigh(x: number, y: number): void {
    let least = Infinity;
    place[0] = x;
    place[1] = y;
    for (let j = 0; j < squares.length; j++) {
      const square = metric
        ? metric.square(place, 0, centres, j)
        : (x - centres[2 * j]) ** 2 + (y - centres[2 * j + 1]) ** 2;
      squares[j] = square + softening * softening;
      if (squares[j] < least) least = squares[j];
    }
    let total = 0;
    for (let j = 0; j < squares.length; j++) {
      const nearness = squares[j] === least ? 1 : least / squares[j];
      total += shares[j] = trusts[j] * (power === 2 ? nearness : nearness ** (power / 2));
    }
    for (let j = 0; j < shares.length; j++) shares[j] /= total;
  }

  /** Coordinate c of centre j's local map. */
  const local = (j: number, c: number, x: number, y: number): number =>
    shifts[2 * j + c] +
    slopes[4 * j + 2 * c] * (x - centres[2 * j]) +
    slopes[4 * j + 2 * c + 1] * (y - centres[2 * j + 1]);

  function blend(c: number, x: number, y: number): number {
    let sum = 0;
    for (let j = 0; j < shares.length; j++) sum += shares[j] * local(j, c, x, y);
    return sum;
  }

  function map(points: Float64Array): Float64Array {
    const mapped = base.map(points);
    for (let i = 0; i < points.length; i += 2) {
      weigh(points[i], points[i + 1]);
      for (let c = 0; c < 2; c++) mapped[i + c] += blend(c, points[i], points[i + 1]);
    }
    return mapped;
  }

  function jacobian(points: Float64Array): Float64Array {
    const result = base.jacobian(points);
    for (let i = 0; i < points.length; i += 2) {
      const x = points[i];
      const y = points[i + 1];
      weigh(x, y);
      for (let c = 0; c < 2; c++) {
        const mean = blend(c, x, y);
        for (let j = 0; j < shares.length; j++) {
          // ∇σ = −power · σ · offset / square. On a centre that term tends to 0, for any power over 1.
          const pull = squares[j] > 0 ? (power * (mean - local(j, c, x, y))) / squares[j] : 0;
          const outwards = metric?.squareGradient(place, 0, centres, j);
          const dx = outwards ? outwards[0] / 2 : x - centres[2 * j];
          const dy = outwards ? outwards[1] / 2 : y - centres[2 * j + 1];
          result[2 * (i + c)] += shares[j] * (slopes[4 * j + 2 * c] + pull * dx);
          result[2 * (i + c) + 1] += shares[j] * (slopes[4 * j + 2 * c + 1] + pull * dy);
        }
      }
    }
    return result;
  }

  return withInverse({ map, jacobian, toJSON: () => json }, centres);
}
