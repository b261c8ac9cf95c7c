import type { BakedWarp } from './bake.ts';
import type { Engine, Rectangle } from './engine.ts';
import { narrowType } from './samples.ts';
import type { Source } from './source.ts';
import type { Target } from './target.ts';

/** One call of `resample`. */
export interface Job {
  readonly engine: Engine;
  readonly source: Source;
  readonly target: Target;
  /** One for all channels, or one for each. Grid g uses the engine's slot g. */
  readonly grids: readonly BakedWarp[];
  readonly radius: number;
  readonly clamp: boolean;
  readonly conserveFlux: boolean;
  readonly antialias: boolean;
  readonly hasAlpha: boolean;
}

/** The clamp looks this many pixels to each side, whatever the kernel. */
const CLAMP_RADIUS = 3;

/** Renders the band's share of a tile, in halves if the source pixels under it do not fit into a box. */
export function renderTile(job: Job, tile: Rectangle): void {
  const { engine, source, target, grids, clamp, hasAlpha } = job;
  const part = target.clip(tile);
  if (part.height <= 0) return;
  const { needed, stretch } = locateTile(job, tile);
  if (!needed) return target.writeMissing(part);
  if (!source.canHold(needed)) return halve(tile).forEach((half) => renderTile(job, half));

  source.load(needed);
  const from = (part.top - tile.top) * tile.width;
  const to = from + part.height * tile.width;
  const prepare = (slot: number): void => {
    engine.address(slot, from, to);
    if (!job.conserveFlux && stretch === 1) return;
    placeTile(engine, grids[slot], tile);
    engine.measureScales(slot);
  };
  const interpolate = (channel: number, slot: number): void => {
    engine.interpolate(channel, from, to, clamp);
    engine.mendEdges(channel, slot, from, to, clamp);
    if (stretch > 1) engine.smoothShrunk(channel, slot, from, to, clamp, stretch);
  };

  const colours = target.image.channels.length - Number(hasAlpha);
  prepare(0);
  if (hasAlpha) {
    engine.premultiply(colours);
    interpolate(colours, 0);
    engine.keepOpacities(from, to);
  }
  for (let channel = 0; channel < colours; channel++) {
    const slot = grids.length > 1 ? channel : 0;
    if (slot > 0) prepare(slot);
    interpolate(channel, slot);
    if (narrowType(source.image.channels[source.image.bayer ? 0 : channel]) < 0) {
      target.writeValues(channel, part, restorePrecision(job, channel, slot, from, to), tile.width);
    } else {
      if (hasAlpha) engine.divideByOpacities(from, to);
      if (job.conserveFlux) engine.multiplyByAreas(from, to);
      target.writeFloats(channel, part, engine.RESULT / 4 + from, tile.width);
    }
  }
  if (hasAlpha) target.writeFloats(colours, part, engine.OPACITIES / 4 + from, tile.width);
}

/** Finds the tile's positions under each grid, the source pixels that they need if any, and the widest stretch. */
function locateTile(job: Job, tile: Rectangle): { needed?: Rectangle; stretch: number } {
  const { engine, source, grids, radius } = job;
  let [left, top, right, bottom, scale] = [Infinity, Infinity, -1, -1, 0];
  grids.forEach((grid, slot) => {
    scale = Math.max(scale, copyControls(engine, grid, placeTile(engine, grid, tile), slot));
    engine.locate(slot, source.image.width, source.image.height);
    const bounds = engine.BOUNDS / 4;
    left = Math.min(left, engine.integers[bounds]);
    top = Math.min(top, engine.integers[bounds + 1]);
    right = Math.max(right, engine.integers[bounds + 2]);
    bottom = Math.max(bottom, engine.integers[bounds + 3]);
  });
  const stretch = job.antialias && radius > 0 ? engine.stretchFor(scale) : 1;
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

/** Tells the engine where the tile lies on the grid, and returns the control points that bear on it. */
function placeTile(engine: Engine, { spacing }: BakedWarp, tile: Rectangle): Rectangle {
  const [x, y] = [tile.left % spacing, tile.top % spacing];
  const width = Math.ceil((x + tile.width) / spacing) + 3;
  const height = Math.ceil((y + tile.height) / spacing) + 3;
  engine.setTile(x, y, tile.width, tile.height, spacing, width);
  return { left: (tile.left - x) / spacing, top: (tile.top - y) / spacing, width, height };
}

/** Returns a bound on the warp's scale there: a B-spline is never steeper than its control points are. */
function copyControls(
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

function halve({ left, top, width, height }: Rectangle): Rectangle[] {
  if (width > height) {
    const half = width >> 1;
    return [
      { left, top, width: half, height },
      { left: left + half, top, width: width - half, height },
    ];
  }
  const half = height >> 1;
  return [
    { left, top, width, height: half },
    { left, top: top + half, width, height: height - half },
  ];
}

/** For wide samples: takes the nearest one as it is stored, and from the f32 result only the difference from it. */
function restorePrecision(job: Job, channel: number, slot: number, from: number, to: number): Float64Array {
  const { floats, integers, PHASES, RESULT, AREAS, TILE_BYTES } = job.engine;
  const { box, image } = job.source;
  const { offset, unit } = job.source.levels(channel);
  const samples = image.bayer ? undefined : image.channels[channel];
  const positions = job.engine.positionsOf(slot) / 4;
  const corner = job.engine.boxOf(channel) / 4 - box.top * box.width - box.left;
  const values = new Float64Array(to - from);
  for (let pixel = from; pixel < to; pixel++) {
    const result = floats[RESULT / 4 + pixel];
    let value = result * unit + offset;
    if (samples && !Number.isNaN(result)) {
      const x = Math.floor(integers[positions + pixel] / PHASES + 0.5);
      const y = Math.floor(integers[positions + TILE_BYTES / 4 + pixel] / PHASES + 0.5);
      value = samples[y * image.width + x] + (result - floats[corner + y * box.width + x]) * unit;
    }
    values[pixel - from] = job.conserveFlux ? value * floats[AREAS / 4 + pixel] : value;
  }
  return values;
}
