import type { Job } from './job.ts';
import { copyControls, placeTile, readBounds } from './locate.ts';
import { enclose, intersect, type Rectangle, tilesOf, wholeOf } from './rectangle.ts';
import { renderTile } from './tile.ts';

/** A turned tile's box has corners that it does not use. Beyond this many times the tile's rows, halving it pays. */
const MAX_ROWS = 1.5;

/**
 * Renders the band's share of a wide tile in two passes where the warp suits them, and else leaves it to `renderTile`.
 * How a channel's tile is split follows from its own warp alone.
 */
export function renderWideTile(job: Job, tile: Rectangle, channels: readonly number[]): void {
  const { engine, source, target, grids } = job;
  if (target.clip(tile).height <= 0) return;
  const slots = grids.length > 1 ? channels : [0];
  const reads = slots.map((slot) => layMesh(job, tile, slot));
  const isNarrow = tile.width <= engine.TILE_WIDTH;
  const suited = reads.filter((read) => read !== undefined);
  const isCompact = ({ height }: Rectangle): boolean => isNarrow || height <= MAX_ROWS * engine.TILE_HEIGHT;
  if (
    suited.length === slots.length &&
    suited.every(isCompact) &&
    source.canHold(enclose(suited), engine.BOX_CAPACITY)
  ) {
    renderInPasses(job, tile, channels, suited);
  } else if (slots.length > 1 && suited.some(isCompact)) {
    for (const channel of channels) renderWideTile(job, tile, [channel]);
  } else if (isNarrow) {
    renderTile(job, tile, channels);
  } else {
    const half = 2 ** Math.ceil(Math.log2(tile.width) - 1);
    for (const part of tilesOf(target.size, tile, half, engine.TILE_HEIGHT)) renderWideTile(job, part, channels);
  }
}

/** The source pixels that the passes would read, or nothing if the slot's warp does not suit them. */
function layMesh({ engine, grids }: Job, tile: Rectangle, slot: number): Rectangle | undefined {
  copyControls(engine, grids[slot], placeTile(engine, grids[slot], tile), slot);
  return engine.layMesh(slot) ? readBounds(engine) : undefined;
}

function renderInPasses(job: Job, tile: Rectangle, channels: readonly number[], reads: readonly Rectangle[]): void {
  const { engine, source, target, grids, clamp } = job;
  const { image } = source;
  const part = target.clip(tile);
  const needed = enclose(reads);
  const known = intersect(needed, wholeOf(image));
  if (known.width <= 0 || known.height <= 0) {
    for (const channel of channels) target.writeMissing(channel, part);
    return;
  }
  source.load(needed);
  const from = part.top - tile.top;
  const to = from + part.height;
  const stride = (tile.width + 3) & ~3;
  const isTrio = channels.length === 3 && grids.length === 1;
  for (const group of isTrio ? [channels] : channels.map((channel) => [channel])) {
    const slot = grids.length > 1 ? group[0] : 0;
    const { left, top, width, height } = intersect(reads[grids.length > 1 ? channels.indexOf(slot) : 0], known);
    group.forEach((channel, plane) => engine.limitRings(plane, channel, left, top, width, height, clamp));
    engine.runPasses(group[0], slot, from, to, isTrio);
    group.forEach((channel, plane) => {
      if (source.hasGaps) engine.mendPlane(plane, channel, slot, from, to, image.width, image.height, clamp);
      target.writeFloats(channel, part, (engine.PLANES + plane * engine.BOX_BYTES) / 4 + from * stride, stride);
    });
  }
}
