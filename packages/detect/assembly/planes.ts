// A band of rows is scanned in tiles, so that every pass over a tile runs in the second-level cache.
// Each plane holds one tile and its margin as f32, at full or at half size, with the same stride.
// NaN stands for "outside the image": it spreads through the filters and fails every comparison.

export const TILE_WIDTH = 256;
export const TILE_HEIGHT = 128;
/** The filters reach 6 pixels, which is 12 at half size, and removing spikes reaches one more. */
export const MARGIN = 16;
export const COLUMNS = TILE_WIDTH + 2 * MARGIN;
export const ROWS = TILE_HEIGHT + 2 * MARGIN;
/** Bytes from one row to the next. */
export const STRIDE = COLUMNS * 4;

export const PIXELS = memory.data(ROWS * STRIDE + 64, 64);
export const HALF = memory.data((ROWS / 2) * STRIDE + 64, 64);
export const SMOOTH = memory.data(ROWS * STRIDE + 64, 64);
export const RESPONSE = memory.data(ROWS * STRIDE + 64, 64);

export function sumOfLanes(lanes: v128): f32 {
  return (
    f32x4.extract_lane(lanes, 0) +
    f32x4.extract_lane(lanes, 1) +
    f32x4.extract_lane(lanes, 2) +
    f32x4.extract_lane(lanes, 3)
  );
}
