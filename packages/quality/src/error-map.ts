import type { Pairs, Size, WarpFit } from '@rbf/core';
import { determinantsAt } from './folds.ts';
import { type Area, cellCentres } from './grid.ts';
import { supportOf, usedPoints } from './support.ts';

/** The two images that a warp joins. It maps `reference` to `frame`. */
export interface Sizes {
  /** For a panel of a mosaic, the part of the reference's plane that it covers. */
  readonly reference: Area;
  readonly frame: Size;
}

/** Cells that tile the reference, row by row. */
export interface ErrorMap {
  readonly columns: number;
  readonly rows: number;
  /** The expected error of the warp at each cell's centre, in reference pixels. NaN where the frame does not reach. */
  readonly errors: Float64Array;
  /** 1 where pairs are near, 0 where the warp is extrapolated. */
  readonly supported: Uint8Array;
}

/** Where a warp can be trusted, in `cells` cells along the reference's longer side. */
export function mapErrors(fit: WarpFit, pairs: Pairs, { reference, frame }: Sizes, cells = 32): ErrorMap {
  const { columns, rows, points } = cellCentres(reference, cells);
  const mapped = fit.warp.map(points);
  const areas = determinantsAt(fit.warp, points);
  const errors = fit.variance(points).map((variance, i) => {
    const [x, y] = [mapped[2 * i] + 0.5, mapped[2 * i + 1] + 0.5];
    return x >= 0 && y >= 0 && x <= frame.width && y <= frame.height
      ? Math.sqrt((2 * variance) / Math.abs(areas[i]))
      : NaN;
  });
  const support = supportOf(usedPoints(pairs.source, fit), reference);
  const supported = Uint8Array.from(support.distances(points), (distance) => Number(distance <= support.reach));
  return { columns, rows, errors, supported };
}
