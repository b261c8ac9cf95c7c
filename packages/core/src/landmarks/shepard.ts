import { FitError } from '../pairs.ts';
import type { Metric } from '../rbf/norms.ts';
import type { Warp } from '../warp.ts';
import { shepardWarp } from '../warps/shepard-warp.ts';
import { normField, type Remainder } from './remainder.ts';

/** Neighbours whose scatter has a determinant under this share of its trace squared lie on one line. */
const SINGULAR_SCATTER = 1e-12;

export interface ShepardOptions {
  /** Fit each landmark's local map to the others. Otherwise it is the linear part's. */
  readonly fitSlopes: boolean;
  readonly power: number;
  readonly softening: number;
  readonly metric: Metric;
}

export function fitShepard(remainder: Remainder, options: ShepardOptions): Warp {
  const { source, shifts, weights, matrix } = remainder;
  const { power, softening, metric } = options;
  if (!(power > 0 && power < Infinity)) throw new FitError(`Shepard's power must be positive, not ${power}.`);
  const slopes = Array.from(weights).flatMap(
    (_, i) => (options.fitSlopes && localSlopes(remainder, i, options)) || [0, 0, 0, 0],
  );
  return shepardWarp(
    {
      type: 'shepard',
      matrix,
      power,
      softening,
      centres: [...source],
      trusts: [...weights],
      shifts: [...shifts],
      slopes,
      ...normField(metric.norm),
    },
    metric.norm,
  );
}

/** The 2x2 matrix that best predicts the other shifts from this one, trusting the near ones most. */
function localSlopes(
  { source, shifts, weights, layout }: Remainder,
  i: number,
  { power, softening, metric }: ShepardOptions,
): number[] | undefined {
  const unit = layout.nearest()[i] ** 2 + softening * softening;
  let [xx, xy, yy, ux, uy, vx, vy] = [0, 0, 0, 0, 0, 0, 0];
  for (let j = 0; j < weights.length; j++) {
    if (j === i) continue;
    const dx = source[2 * j] - source[2 * i];
    const dy = source[2 * j + 1] - source[2 * i + 1];
    const nearness = unit / (metric.square(source, j, source, i) + softening * softening);
    const trust = weights[j] * (power === 2 ? nearness : nearness ** (power / 2));
    const du = trust * (shifts[2 * j] - shifts[2 * i]);
    const dv = trust * (shifts[2 * j + 1] - shifts[2 * i + 1]);
    xx += trust * dx * dx;
    xy += trust * dx * dy;
    yy += trust * dy * dy;
    ux += du * dx;
    uy += du * dy;
    vx += dv * dx;
    vy += dv * dy;
  }
  const determinant = xx * yy - xy * xy;
  if (!(determinant > SINGULAR_SCATTER * (xx + yy) ** 2)) return undefined;
  return [ux * yy - uy * xy, uy * xx - ux * xy, vx * yy - vy * xy, vy * xx - vx * xy].map(
    (entry) => entry / determinant,
  );
}
