import { findFootprint } from './footprint.ts';
import type { Job } from './job.ts';
import { cornersOverflow, locateTile, placeTile } from './locate.ts';
import { halve, type Rectangle } from './rectangle.ts';
import { narrowType } from './samples.ts';

/** In pixels. A tile this small that overflows the box may do so because its channels' warps lie far apart. */
const SMALL_TILE = 1024;

/**
 * Renders the band's share of a tile in the given channels. If the source pixels under it do not fit into a box, it is
 * done in halves, or a channel at a time.
 */
export function renderTile(job: Job, tile: Rectangle, channels: readonly number[]): void {
  const { source, target, grids } = job;
  const part = target.clip(tile);
  if (part.height <= 0) return;
  if (!grids.some((grid) => findFootprint(grid, source.image, tile))) {
    for (const channel of channels) target.writeMissing(channel, part);
    return;
  }
  if (cornersOverflow(job, tile)) return renderHalves(job, tile, channels);
  const slots = grids.length > 1 ? channels : [0];
  const { needed, stretch } = locateTile(job, tile, slots);
  if (!needed) {
    for (const channel of channels) target.writeMissing(channel, part);
  } else if (source.canHold(needed)) {
    source.load(needed);
    renderLoaded(job, tile, channels, stretch);
  } else if (slots.length > 1 && tile.width * tile.height <= SMALL_TILE) {
    for (const channel of channels) renderTile(job, tile, [channel]);
  } else {
    renderHalves(job, tile, channels);
  }
}

function renderHalves(job: Job, tile: Rectangle, channels: readonly number[]): void {
  for (const half of halve(tile)) renderTile(job, half, channels);
}

function renderLoaded(job: Job, tile: Rectangle, channels: readonly number[], stretch: number): void {
  const { engine, source, target, grids, clamp, hasAlpha } = job;
  const part = target.clip(tile);
  const from = (part.top - tile.top) * tile.width;
  const to = from + part.height * tile.width;
  // Colour frames with the default kernel have a loop of their own.
  const isTrio = channels.length === 3 && grids.length === 1 && job.radius === 3 && !hasAlpha;
  let addressed = -1;
  const interpolate = (channel: number, slot: number): void => {
    if (slot !== addressed) {
      addressed = slot;
      engine.address(slot, from, to);
      if (job.conserveFlux || stretch > 1) {
        placeTile(engine, grids[slot], tile);
        engine.measureScales(slot);
      }
    }
    if (!isTrio) engine.interpolate(channel, from, to, clamp);
    else if (channel === 0) engine.interpolateThree(from, to, clamp);
    else engine.takeWaiting(channel, from, to);
    engine.mendEdges(channel, slot, from, to, clamp);
    if (stretch > 1) engine.smoothShrunk(channel, slot, from, to, clamp, stretch);
  };

  const alpha = channels.length - 1;
  if (hasAlpha) {
    engine.premultiply(alpha);
    interpolate(alpha, 0);
    engine.keepOpacities(from, to);
  }
  for (const channel of hasAlpha ? channels.slice(0, alpha) : channels) {
    const slot = grids.length > 1 ? channel : 0;
    interpolate(channel, slot);
    if (narrowType(source.image.channels[source.image.bayer ? 0 : channel]) < 0) {
      target.writeValues(channel, part, restorePrecision(job, channel, slot, from, to), tile.width);
    } else {
      if (hasAlpha) engine.divideByOpacities(from, to);
      if (job.conserveFlux) engine.multiplyByAreas(from, to);
      target.writeFloats(channel, part, engine.RESULT / 4 + from, tile.width);
    }
  }
  if (hasAlpha) target.writeFloats(alpha, part, engine.OPACITIES / 4 + from, tile.width);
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
