import { evaluateUniformGrid } from '@rbf/spline/internal';
import type { BakedWarp } from './bake.ts';
import type { Engine } from './engine.ts';
import type { Rectangle } from './rectangle.ts';
import type { Job } from './job.ts';

/** The clamp looks this many pixels to each side, whatever the kernel. */
const CLAMP_RADIUS = 3;
/** A widened kernel reads at most this many pixels to each side, so that one output pixel always fits into a box. */
const MAX_REACH = 80;

/** Whether the tile's corners alone overflow a box, as in most turned frames. It is far quicker than locating a tile. */
export function cornersOverflow({ grids, source }: Job, { left, top, width, height }: Rectangle): boolean {
  const [right, bottom] = [left + width - 1, top + height - 1];
  const corners = evaluateUniformGrid(grids[0], Float64Array.of(left, top, right, top, left, bottom, right, bottom));
  const extent = (axis: number, side: number): number => {
    const values = [corners[axis], corners[2 + axis], corners[4 + axis], corners[6 + axis]];
    return Math.max(Math.min(Math.max(...values), side) - Math.max(Math.min(...values), 0), 0) || 0;
  };
  const { image } = source;
  return !source.canHold({ left: 0, top: 0, width: extent(0, image.width), height: extent(1, image.height) });
}

/** Finds the tile's positions under each slot's grid, the source pixels that they need if any, and the widest stretch. */
export function locateTile(
  job: Job,
  tile: Rectangle,
  slots: readonly number[],
): { needed?: Rectangle; stretch: number } {
  const { engine, source, grids, radius } = job;
  let [left, top, right, bottom, scale] = [Infinity, Infinity, -1, -1, 0];
  for (const slot of slots) {
    const grid = grids[slot];
    scale = Math.max(scale, copyControls(engine, grid, placeTile(engine, grid, tile), slot));
    engine.locate(slot, source.image.width, source.image.height);
    const bounds = engine.BOUNDS / 4;
    left = Math.min(left, engine.integers[bounds]);
    top = Math.min(top, engine.integers[bounds + 1]);
    right = Math.max(right, engine.integers[bounds + 2]);
    bottom = Math.max(bottom, engine.integers[bounds + 3]);
  }
  const stretch = job.antialias && radius > 0 ? Math.min(engine.stretchFor(scale), Math.floor(MAX_REACH / radius)) : 1;
  if (left > right) return { stretch };
  const reach = Math.max(Math.ceil(radius * stretch), CLAMP_RADIUS);
  // The clamp works on whole groups of rows.
  const group = engine.FLOOR_ROWS - 1;
  const first = Math.min(top - reach, ((top - 1) & ~group) + 1 - CLAMP_RADIUS);
  const last = Math.max(bottom + reach, (bottom | group) + CLAMP_RADIUS);
  return {
    needed: { left: left - reach, top: first, width: right - left + 1 + 2 * reach, height: last - first + 1 },
    stretch,
  };
}

/** The source pixels that the engine last said it needs. */
export function readBounds({ integers, BOUNDS }: Engine): Rectangle {
  const [left, top, right, bottom] = integers.subarray(BOUNDS / 4, BOUNDS / 4 + 4);
  return { left, top, width: right - left + 1, height: bottom - top + 1 };
}

/** Tells the engine where the tile lies on the grid, and returns the control points that bear on it. */
export function placeTile(engine: Engine, { spacing }: BakedWarp, tile: Rectangle): Rectangle {
  const [x, y] = [tile.left % spacing, tile.top % spacing];
  const width = Math.ceil((x + tile.width) / spacing) + 3;
  const height = Math.ceil((y + tile.height) / spacing) + 3;
  engine.setTile(x, y, tile.width, tile.height, spacing, width);
  return { left: (tile.left - x) / spacing, top: (tile.top - y) / spacing, width, height };
}

/** Returns a bound on the warp's scale there: a B-spline is never steeper than its control points are. */
export function copyControls(
  engine: Engine,
  { controls, columns, spacing }: BakedWarp,
  part: Rectangle,
  slot: number,
): number {
  const steepest = [0, 0, 0, 0];
  let to = engine.controlsOf(slot) / 8;
  for (let row = 0; row < part.height; row++) {
    const start = 2 * ((part.top + row) * columns + part.left);
    for (let i = 0; i < 2 * part.width; i++) {
      const value = controls[start + i];
      engine.doubles[to++] = value;
      const across = i >= 2 ? Math.abs(value - controls[start + i - 2]) : 0;
      const down = row > 0 ? Math.abs(value - controls[start + i - 2 * columns]) : 0;
      if (across > steepest[i & 1]) steepest[i & 1] = across;
      if (down > steepest[2 + (i & 1)]) steepest[2 + (i & 1)] = down;
    }
  }
  return Math.max(Math.hypot(steepest[0], steepest[2]), Math.hypot(steepest[1], steepest[3])) / spacing;
}
