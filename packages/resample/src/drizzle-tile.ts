import type { BakedWarp } from './bake.ts';
import type { Engine } from './engine.ts';
import { findFootprint } from './footprint.ts';
import { copyControls, placeTile, readBounds } from './locate.ts';
import { halve, type Rectangle } from './rectangle.ts';
import type { Source } from './source.ts';
import type { Target } from './target.ts';

/** One call of `drizzle`. */
export interface DrizzleJob {
  readonly engine: Engine;
  readonly source: Source;
  readonly values: Target;
  readonly weights: Target;
  readonly grids: readonly BakedWarp[];
  readonly drop: number;
}

/** Output pixels along a block's side. Finer grids than this are rare, and come out the same from smaller blocks. */
const MAX_BLOCK = 4;

/** Drizzles the window's share of a tile through one slot's grid, in halves if its source pixels overflow a box. */
export function drizzleTile(job: DrizzleJob, tile: Rectangle, slot: number, channels: readonly number[]): void {
  const { engine, source, values, weights } = job;
  const { image } = source;
  const grid = job.grids[slot];
  const part = values.clip(tile);
  if (part.height <= 0) return;
  const lands = findFootprint(grid, image, tile) !== undefined;
  const steepest = lands ? copyControls(engine, grid, placeTile(engine, grid, tile), slot) : 1;
  const block = Math.min(Math.max(Math.round(1 / steepest), 1), MAX_BLOCK);
  const needed = lands && engine.layStrips(slot, block, image.width, image.height) ? readBounds(engine) : undefined;
  if (!needed) {
    for (const target of [values, weights]) for (const channel of channels) target.writeMissing(channel, part);
    return;
  }
  if (!source.canHold(needed, engine.BOX_CAPACITY)) {
    for (const half of halve(tile)) drizzleTile(job, half, slot, channels);
    return;
  }
  source.load(needed);
  const from = part.top - tile.top;
  const isTrio = channels.length === 3;
  const stride = engine.DRIZZLED_WIDTH;
  for (const group of isTrio ? [channels] : channels.map((channel) => [channel])) {
    engine.drizzleTile(group[0], from, from + part.height, block, job.drop, isTrio);
    group.forEach((channel, plane) => {
      const offset = (plane * engine.BOX_BYTES) / 4 + from * stride;
      values.writeLevelled(channel, part, engine.DRIZZLED / 4 + offset, stride, source.levels(channel));
      weights.writeFloats(channel, part, engine.DRIZZLED_WEIGHTS / 4 + offset, stride);
    });
  }
}
