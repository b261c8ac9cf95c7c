import { type BayerPattern, fitRbf } from '@rbf/core';

const SIDE = 6;
/** The window of assembly/x-trans.ts. It holds at least four pixels of each colour, wherever it lies. */
const WINDOW = Array.from({ length: 25 }, (_, i) => ({ x: (i % 5) - 2, y: Math.floor(i / 5) - 2 }));
const COLOURS = ['R', 'G', 'B'];
const FLOATS_PER_TAP = 8;
/**
 * The spline takes pixels of another colour to lie this many pixels away, in a direction of their own. Nearer, a colour
 * borrows more detail from the others, which sharpens white stars and tints the rims of coloured ones.
 */
const COLOUR_DISTANCE = 3;

export function isXTrans(pattern: string): boolean {
  return /^[RGB]{36}$/.test(pattern);
}

let last: { key: string; table: Float32Array } | undefined;

/**
 * The table of assembly/x-trans.ts. Its weights are those of a thin-plate spline through the window, with a level for
 * each colour. So a colour's own weights add up to 1 and the others' to 0, and no light passes between colours.
 */
export function xTransTable(pattern: BayerPattern, coloursApart: boolean): Float32Array {
  const key = `${pattern} ${coloursApart}`;
  if (last?.key === key) return last.table;
  const table = new Float32Array(SIDE * SIDE * WINDOW.length * FLOATS_PER_TAP);
  for (let cell = 0; cell < SIDE * SIDE; cell++) {
    const taps = WINDOW.map(({ x, y }, index) => {
      const colour = pattern[((Math.floor(cell / SIDE) + y + SIDE) % SIDE) * SIDE + ((cell + x + SIDE) % SIDE)];
      return { x, y, colour, at: (cell * WINDOW.length + index) * FLOATS_PER_TAP };
    });
    COLOURS.forEach((colour, lane) => {
      const used = taps.filter((tap) => !coloursApart || tap.colour === colour);
      weightsAtCentre(used, colour, coloursApart).forEach((weight, i) => (table[used[i].at + lane] = weight));
      for (const tap of taps) table[tap.at + 4 + lane] = tap.colour === colour ? 0 : Infinity;
    });
  }
  last = { key, table };
  return table;
}

interface Tap {
  readonly x: number;
  readonly y: number;
  readonly colour: string;
}

function weightsAtCentre(taps: readonly Tap[], wanted: string, isOneColour: boolean): Float64Array {
  const place = ({ x, y, colour }: Tap): number[] =>
    isOneColour ? [x, y] : [x, y, colour === 'R' ? COLOUR_DISTANCE : 0, colour === 'B' ? COLOUR_DISTANCE : 0];
  const centre = place({ x: 0, y: 0, colour: wanted });
  // The spline through each pixel alone gives that pixel's weight.
  const values = taps.flatMap((tap) => taps.map((other) => Number(tap === other)));
  return fitRbf({ points: taps.flatMap(place), dimension: centre.length, values }).evaluate(centre);
}
