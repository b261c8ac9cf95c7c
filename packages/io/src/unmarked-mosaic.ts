import { type Image, median } from '@rbf/core';

/** About this many 2x2 cells stand for the whole image. */
const SAMPLED_CELLS = 1000;
const LEAST_CELLS = 100;
/** Red or blue must differ from green by this share of the noise, which is eight times what chance gives. */
const LEAST_CONTRAST = 0.5;
/** And by this share of the sky's level, which the readout of a mono sensor does not reach. */
const LEAST_SHARE = 0.005;
/** The two greens differ by under this share of that contrast. Under stripes, both diagonals differ alike. */
const GREEN_MISMATCH = 0.25;

/**
 * A warning if the pixels of a mono image show a Bayer mosaic. They tell where green lies, but not red from blue, so the
 * pattern is left to the user.
 */
export function unmarkedMosaicWarning({ width, height, channels, bayer }: Image): string | undefined {
  if (bayer || channels.length > 1) return undefined;
  const [samples] = channels;
  /** Each pixel of the cell, for all sampled cells. */
  const cells: number[][] = [[], [], [], []];
  const step = 2 * Math.ceil(Math.sqrt((width * height) / SAMPLED_CELLS) / 2);
  for (let y = 0; y < height - 1; y += step) {
    for (let at = y * width; at < (y + 1) * width - 1; at += step) {
      const [a, b, c, d] = [samples[at], samples[at + 1], samples[at + width], samples[at + width + 1]];
      if (!Number.isFinite(a + b + c + d) || !(a || b || c || d)) continue;
      cells[0].push(a);
      cells[1].push(b);
      cells[2].push(c);
      cells[3].push(d);
    }
  }
  if (cells[0].length < LEAST_CELLS) return undefined;
  const choices = hasGreensAt(cells, 1, 2) ? 'RGGB or BGGR' : hasGreensAt(cells, 0, 3) ? 'GRBG or GBRG' : undefined;
  return (
    choices &&
    `The pixels look like a colour camera's Bayer mosaic, but no header card names its pattern, so they are taken as mono, which ruins ` +
      `the colour. Give --bayer ${choices}, whichever the camera has, or --bayer none if it is mono.`
  );
}

function hasGreensAt(cells: readonly number[][], first: number, second: number): boolean {
  const differences = (a: number, b: number): number[] => cells[a].map((value, cell) => value - cells[b][cell]);
  const contrast = Math.max(...[first ^ 1, second ^ 1].map((other) => Math.abs(median(differences(other, first)))));
  // This much settles nearly every mono frame.
  if (!(contrast > LEAST_SHARE * Math.abs(median(cells[first])))) return false;
  const mismatch = median(differences(first, second));
  const noise = median(differences(first, second).map((value) => Math.abs(value - mismatch)));
  return contrast > Math.max(LEAST_CONTRAST * noise, Math.abs(mismatch) / GREEN_MISMATCH);
}
