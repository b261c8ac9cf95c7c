import { type Image, median } from '@rbf/core';

const SIDE = 6;
/** In pixels. The sky's colour hardly changes within such a block, and its 256 cells give it to a tenth of the noise. */
const BLOCK = 96;

/**
 * Rows of an image's channels, from `from` up to `to`. The filters are blind to a Bayer pattern but not to X-Trans, so in
 * that the sky of red and blue is raised to that of green. A row comes out the same in any band.
 */
export function rowsToSearch(image: Image, from: number, to: number): Image['channels'] {
  const { width, channels, bayer } = image;
  if (bayer?.length !== SIDE * SIDE) return channels.map((samples) => samples.subarray(from * width, to * width));
  const rows = new Float32Array(channels[0].subarray(from * width, to * width));
  for (let top = from - (from % BLOCK); top < to; top += BLOCK) {
    for (let left = 0; left < width; left += BLOCK) {
      const lifts = skyLifts(image, bayer, left, top);
      const right = Math.min(width, left + BLOCK);
      for (let y = Math.max(top, from); y < Math.min(top + BLOCK, to); y++) {
        for (let column = 0; column < SIDE; column++) {
          const lift = lifts[(y % SIDE) * SIDE + column];
          const start = (y - from) * width;
          if (lift) for (let at = start + left + column; at < start + right; at += SIDE) rows[at] += lift;
        }
      }
    }
  }
  return [rows];
}

/** For each pixel of the pattern, how far its colour's sky lies under green's in one block. */
function skyLifts({ width, height, channels: [samples] }: Image, pattern: string, left: number, top: number): number[] {
  const skies: Record<string, number> = {};
  for (const colour of 'RGB') {
    const cell = pattern.indexOf(colour);
    const levels: number[] = [];
    // A block that the edge cuts short takes its sky from a whole block's worth.
    const [x0, y0] = [Math.min(left, lastStart(width)), Math.min(top, lastStart(height))];
    for (let y = y0 + Math.floor(cell / SIDE); y < Math.min(height, y0 + BLOCK); y += SIDE) {
      for (let x = x0 + (cell % SIDE); x < Math.min(width, x0 + BLOCK); x += SIDE) {
        if (Number.isFinite(samples[y * width + x])) levels.push(samples[y * width + x]);
      }
    }
    skies[colour] = median(levels);
  }
  return [...pattern].map((colour) => skies.G - skies[colour]);
}

function lastStart(length: number): number {
  return Math.max(0, length - (length % SIDE) - BLOCK);
}

/** The image as stars are measured in it: an X-Trans mosaic as grey, and any other as it is. */
export function withoutXTrans(image: Image): Image {
  const { width, height, bayer } = image;
  return bayer?.length === SIDE * SIDE ? { width, height, channels: rowsToSearch(image, 0, height) } : image;
}
