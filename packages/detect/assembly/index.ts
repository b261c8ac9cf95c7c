import { quarter } from './filter';
import { loadTile } from './load';
import { CELL } from './noise';
import { findPeaks } from './peaks';
import { HALF, MARGIN, PIXELS, STRIDE, TILE_HEIGHT, TILE_WIDTH } from './planes';
import { sampleResponse } from './sample';

export { addPlace, cellsAlong, placeCount, seek, startBuckets } from './buckets';
export { linkCount, nextWinner, startSources, takeWinner } from './sources';
export { CELLS } from './stamp';
export { measureStamp, STAR } from './star';
export { loadTile, quarter };

/** Memory from here up belongs to the caller. */
export function heapBase(): usize {
  return (__heap_base + 127) & ~63;
}

function scanLevel(plane: usize, level: i32, left: i32, top: i32, output: usize): usize {
  const margin = MARGIN >> level;
  for (let y = 0; y < TILE_HEIGHT >> level; y += CELL) {
    sampleResponse(plane, margin + y, TILE_WIDTH >> level, margin);
    for (let x = 0; x < TILE_WIDTH >> level; x += CELL) {
      output = findPeaks(
        plane,
        (margin + y) * STRIDE + (margin + x) * 4,
        (left >> level) + x,
        (top >> level) + y,
        level,
        output,
      );
    }
  }
  return output;
}

/** Finds the peaks of the loaded tile, whose first pixel is (`left`, `top`), at full and half size. Returns their end. */
export function scanTile(left: i32, top: i32, output: usize): usize {
  return scanLevel(HALF, 1, left, top, scanLevel(PIXELS, 0, left, top, output));
}
