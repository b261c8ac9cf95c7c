import type { Size } from '@rbf/core';
import type { BakedWarp } from './bake.ts';
import { type Rectangle, wholeOf } from './rectangle.ts';

/**
 * A rectangle of the output that holds every pixel which the warp takes onto an image of this size, or nothing if there
 * is none. It may be a few of the grid's cells too large. With `window`, only that part of the output is searched.
 */
export function findFootprint(grid: BakedWarp, source: Size, window: Rectangle = wholeOf(grid)): Rectangle | undefined {
  const { spacing } = grid;
  const [right, bottom] = [window.left + window.width, window.top + window.height];
  let [x0, y0, x1, y1] = [Infinity, Infinity, -1, -1];
  for (let row = Math.floor(window.top / spacing); row * spacing < bottom; row++) {
    for (let column = Math.floor(window.left / spacing); column * spacing < right; column++) {
      if (missesImage(grid, source, column, row)) continue;
      [x0, y0, x1, y1] = [Math.min(x0, column), Math.min(y0, row), Math.max(x1, column), row];
    }
  }
  if (x1 < 0) return undefined;
  const [left, top] = [Math.max(x0 * spacing, window.left), Math.max(y0 * spacing, window.top)];
  return {
    left,
    top,
    width: Math.min((x1 + 1) * spacing, right) - left,
    height: Math.min((y1 + 1) * spacing, bottom) - top,
  };
}

/** A cell of a B-spline lies among its 4 x 4 control points, so it misses the image if they are all beyond one side. */
function missesImage({ controls, columns }: BakedWarp, { width, height }: Size, column: number, row: number): boolean {
  let sides = 0b1111;
  for (let i = 0; i < 16 && sides; i++) {
    const at = 2 * ((row + (i >> 2)) * columns + column + (i & 3));
    const x = controls[at];
    const y = controls[at + 1];
    sides &= (x >= -1 ? 0 : 1) | (x <= width ? 0 : 2) | (y >= -1 ? 0 : 4) | (y <= height ? 0 : 8);
  }
  return sides !== 0;
}
