// A plane is one tile of float32 samples, row after row, with NaN where there is no data. A block is 4 x 4 pixels, so
// each of its rows is one vector. A mask has one byte for each vector of a plane, whose low four bits are its pixels.

export const TILE_WIDTH = 256;
export const TILE_HEIGHT = 64;
/** Pixels between the nodes that describe a smooth surface. */
export const NODE_SPACING = 32;

export const ROW_BYTES = 4 * TILE_WIDTH;
export const PLANE_BYTES = ROW_BYTES * TILE_HEIGHT;
export const BLOCK_COLUMNS = TILE_WIDTH / 4;
export const BLOCK_ROWS = TILE_HEIGHT / 4;
export const BLOCKS = BLOCK_COLUMNS * BLOCK_ROWS;
export const MASK_BYTES = BLOCK_COLUMNS * TILE_HEIGHT;

/** Where free memory starts, on a cache line. */
export function heapStart(): usize {
  return (__heap_base + 63) & ~63;
}

export function sumOfLanes(a: v128): f32 {
  const halves = f32x4.add(a, v128.shuffle<f32>(a, a, 2, 3, 0, 1));
  return f32x4.extract_lane(halves, 0) + f32x4.extract_lane(halves, 1);
}

export function hasData(a: v128): v128 {
  return f32x4.eq(a, a);
}
