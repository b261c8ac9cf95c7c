// The memory holds one output tile and the box of source pixels under it, so it stays in cache for any frame size.
// Tile arrays are packed row after row. Box arrays are f32, `boxWidth` to a row, with NaN where there is no data.

/** Wide tiles need few row copies; 64 rows keep the box's border a small share of it. In pixels. */
export const TILE_WIDTH: i32 = 256;
export const TILE_HEIGHT: i32 = 64;
/** The two passes are so quick that copying rows in and out counts. Longer rows would leave the second-level cache. */
export const WIDE_TILE_WIDTH: i32 = 512;
/** The most pixels that a box holds. A tile that needs more is split. */
export const BOX_CAPACITY: i32 = 131072;
/** Positions are fixed-point numbers with this many bits of fraction: they are off by at most 0.0005 px. */
export const PHASE_BITS: i32 = 10;
export const PHASES: i32 = 1 << PHASE_BITS;
/** The position of an output pixel that misses the source. */
export const NOWHERE: i32 = i32.MIN_VALUE;
/** Pixels on each side of a point that the widest kernel reads. */
const MAX_RADIUS: i32 = 6;
/** The most that a kernel is widened against aliasing. It bounds the work for one pixel. */
export const MAX_STRETCH: i32 = 16;

/** Loops run in whole vectors, and may read or write this many bytes past an array's end. */
const SLACK: usize = 320;
export const TILE_BYTES: usize = TILE_WIDTH * TILE_HEIGHT * 4 + SLACK;
export const BOX_BYTES: usize = BOX_CAPACITY * 4 + SLACK;
/** A row of the weight table, as `tabulateWeights` lays it out. */
const WEIGHT_ROW_BYTES: usize = MAX_RADIUS * 24;
/** A row of weights for a widened kernel: its stretch, then from byte 16 on the weights, padded with zeros. */
export const WIDE_ROW_BYTES: usize = MAX_RADIUS * MAX_STRETCH * 8 + 64;
/** The control points over a tile at the finest spacing, 4 px, as pairs of f64. */
const CONTROLS_BYTES: usize = (WIDE_TILE_WIDTH / 4 + 4) * (TILE_HEIGHT / 4 + 5) * 16;

/** Four i32: the least x, least y, greatest x and greatest y among a tile's positions. */
export const BOUNDS: usize = 64;
/** A vector for each of three planes: how far the two passes may undershoot. */
export const RING_DEPTHS: usize = BOUNDS + 16;
/** Six vectors: what each step of a pass adds to its weights. */
export const WEIGHT_STEPS: usize = BOUNDS + 64;
/** A vector of partial sums for each of a run of pixels in three channels, few enough to stay in the first-level cache. */
export const SUMS: usize = WEIGHT_STEPS + 128;
export const RUN_PIXELS: usize = 128;
/** f32: the kernel at distances 0, 1 / PHASES, ... */
export const PROFILE: usize = SUMS + 3 * RUN_PIXELS * 16;
export const WEIGHTS: usize = PROFILE + MAX_RADIUS * PHASES * 4 + SLACK;
/** Six f32 for each phase from a little under -1/4 to a little over 5/4. */
export const SLIDING_WEIGHTS: usize = WEIGHTS + (PHASES + 4) * WEIGHT_ROW_BYTES;
/** For each axis, a wide row for each phase, filled when it is first needed. */
export const WEIGHTS_X: usize = SLIDING_WEIGHTS + 2 * PHASES * 24;
export const WEIGHTS_Y: usize = WEIGHTS_X + PHASES * WIDE_ROW_BYTES;
/** Tile arrays of i32: each pixel's place in the box, and its rows of the weight table. */
export const OFFSETS: usize = WEIGHTS_Y + PHASES * WIDE_ROW_BYTES;
export const ROWS_X: usize = OFFSETS + TILE_BYTES;
export const ROWS_Y: usize = ROWS_X + TILE_BYTES;
/** Tile arrays of f32: source pixels for each output pixel, along the source's axes and by area. */
export const SCALES_X: usize = ROWS_Y + TILE_BYTES;
export const SCALES_Y: usize = SCALES_X + TILE_BYTES;
export const AREAS: usize = SCALES_Y + TILE_BYTES;
/** A tile array of f32: one channel of output. */
export const RESULT: usize = AREAS + TILE_BYTES;
/** A tile array of f32: the output's alpha channel. */
export const OPACITIES: usize = RESULT + TILE_BYTES;
/** Two tile arrays of f32: the results of slots 1 and 2 while they wait for their turn in RESULT. */
export const WAITING: usize = OPACITIES + TILE_BYTES;
/** A box array for each of three channels. */
export const FLOORS: usize = WAITING + 2 * TILE_BYTES;
/** Six boxes long. Each step uses it for its own ends, and expects nothing of it. */
export const SCRATCH: usize = FLOORS + 3 * BOX_BYTES;
/** Samples in their stored type, on their way in or out. Two boxes long, since its rows are padded. */
export const STAGE: usize = SCRATCH + 6 * BOX_BYTES;
const SLOTS: usize = STAGE + 2 * BOX_BYTES;
export const SLOT_BYTES: usize = BOX_BYTES + CONTROLS_BYTES + 2 * TILE_BYTES;

/** Makes room for `count` slots, and `spare` bytes after them. A slot holds one channel's box and one grid's control points and positions. */
export function reserve(count: i32, spare: usize): void {
  const pages = <i32>((SLOTS + count * SLOT_BYTES + spare + SLACK) >> 16) + 1;
  if (pages > memory.size()) memory.grow(pages - memory.size());
}

export function boxOf(slot: i32): usize {
  return SLOTS + slot * SLOT_BYTES;
}

export function controlsOf(slot: i32): usize {
  return boxOf(slot) + BOX_BYTES;
}

/** A tile array of fixed-point x, with one of y TILE_BYTES after it. */
export function positionsOf(slot: i32): usize {
  return controlsOf(slot) + CONTROLS_BYTES;
}

export let boxLeft: i32 = 0;
export let boxTop: i32 = 0;
export let boxWidth: i32 = 0;
export let boxHeight: i32 = 0;

/** Says which source pixels the boxes hold. The width is a multiple of 4, and the corner is even. */
export function setBox(left: i32, top: i32, width: i32, height: i32): void {
  boxLeft = left;
  boxTop = top;
  boxWidth = width;
  boxHeight = height;
}
