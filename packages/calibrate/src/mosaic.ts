import type { Image } from '@rbf/core';

/** The colours of a channel's pixels. A channel that is no mosaic has one. */
export interface Mosaic {
  /** The pattern repeats after this many pixels: 1, 2 for Bayer, or 6 for X-Trans. */
  readonly period: number;
  /** 0, 1 or 2 for each cell of the pattern, row by row. */
  readonly colours: readonly number[];
  readonly colourCount: number;
}

export function mosaicOf({ bayer }: Pick<Image, 'bayer'>): Mosaic {
  if (!bayer) return { period: 1, colours: [0], colourCount: 1 };
  return { period: Math.sqrt(bayer.length), colours: [...bayer].map((name) => 'RGB'.indexOf(name)), colourCount: 3 };
}

export function cellAt({ period }: Mosaic, x: number, y: number): number {
  return (y % period) * period + (x % period);
}

export function colourAt(mosaic: Mosaic, x: number, y: number): number {
  return mosaic.colours[cellAt(mosaic, x, y)];
}

export interface Neighbour {
  readonly dx: number;
  readonly dy: number;
  readonly distance: number;
  readonly colour: number;
}

/** For each cell of the pattern, the pixels up to `reach` away along both axes, nearest first. */
export function neighboursOf(mosaic: Mosaic, reach: number): Neighbour[][] {
  const { period } = mosaic;
  return mosaic.colours.map((_, cell) => {
    // Whole periods are added to keep the coordinates positive.
    const [x, y] = [(cell % period) + reach * period, Math.floor(cell / period) + reach * period];
    const neighbours: Neighbour[] = [];
    for (let dy = -reach; dy <= reach; dy++) {
      for (let dx = -reach; dx <= reach; dx++) {
        if (dx || dy)
          neighbours.push({ dx, dy, distance: Math.hypot(dx, dy), colour: colourAt(mosaic, x + dx, y + dy) });
      }
    }
    return neighbours.sort((a, b) => a.distance - b.distance);
  });
}

/** Fills one row for each row of the pattern with the value of each pixel's colour. */
export function fillByColour(rows: readonly Float32Array[], mosaic: Mosaic, values: readonly number[]): void {
  rows.forEach((row, y) => {
    for (let x = 0; x < row.length; x++) row[x] = values[colourAt(mosaic, x, y)];
  });
}
