import { type Image, median } from '@rbf/core';

/** About this many 2x2 cells stand for the whole image. */
const SAMPLED_CELLS = 1000;
/** Pure noise makes one pixel of a cell brighter than another half of the time, give or take 2%. */
const PATTERN_MAJORITY = 0.6;
/** A clipped sky shows in the share of lit cells that hold a zero, or, if it is wholly black, of cells that are lit. */
const CLIPPED = { speckled: 0.05, lit: 0.05 };

export interface Sky {
  /** The median level of one channel. NaN for an image with no data. */
  readonly level: number;
  /** Whether the four pixels of a cell have different levels, as in a Bayer mosaic whose header does not say so. */
  readonly patterned: boolean;
  /** Whether the sky is clipped at black, so that zero is an ordinary value and not missing data. */
  readonly clipped: boolean;
}

export function sampleSky({ width, height, channels }: Image): Sky {
  const levels: number[] = [];
  let [cells, speckled] = [0, 0];
  const cell = new Float64Array(4);
  const wins = [0, 0, 0];
  const step = 2 * Math.ceil(Math.sqrt((width * height) / SAMPLED_CELLS) / 2);
  const first = 2 * Math.floor(step / 4);
  for (let y = first; y < height - 1; y += step) {
    for (let x = first; x < width - 1; x += step) {
      cell.fill(0);
      let hasZero = false;
      for (let i = 0; i < 4; i++) {
        const at = (y + (i >> 1)) * width + x + (i & 1);
        for (let channel = 0; channel < channels.length; channel++) cell[i] += channels[channel][at];
        hasZero ||= channels[0][at] === 0;
      }
      const level = (cell[0] + cell[1] + cell[2] + cell[3]) / (4 * channels.length);
      cells++;
      if (level === 0 || !Number.isFinite(level)) continue;
      levels.push(level);
      if (hasZero) speckled++;
      for (let i = 1; i < 4; i++) wins[i - 1] += Math.sign(cell[0] - cell[i]);
    }
  }
  const lead = Math.max((2 * PATTERN_MAJORITY - 1) * levels.length, 5 * Math.sqrt(levels.length));
  return {
    level: median(levels),
    clipped: speckled > CLIPPED.speckled * levels.length || levels.length < CLIPPED.lit * cells,
    patterned: channels.length === 1 && wins.some((count) => Math.abs(count) > lead),
  };
}
