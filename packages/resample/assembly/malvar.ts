// Malvar, He and Cutler's demosaicing (2004): bilinear interpolation, corrected by the curvature of the pixel's own
// colour. The mosaic is first split into its even and odd columns, so that all four lanes need the same filters.
import { slackFor } from './demosaic-apart';
import { BOX_BYTES, boxHeight, boxOf, boxWidth, SCRATCH } from './layout';
import { add, least, most, mul, sub } from './vectors';

/** The start of SCRATCH lists the mosaic's gaps. */
const EVEN: usize = SCRATCH + 2 * BOX_BYTES;
const ODD: usize = EVEN + BOX_BYTES;
/** For the red or blue pixels of the row in hand: green, then the third colour, vector by vector. */
const ESTIMATES: usize = ODD + BOX_BYTES;

function times(a: v128, factor: f32): v128 {
  return mul(a, f32x4.splat(factor));
}

function splitColumns(from: usize): void {
  const end = from + boxWidth * boxHeight * 4;
  let to: usize = 0;
  do {
    const first = v128.load(from);
    const last = v128.load(from, 16);
    v128.store(to, v128.shuffle<f32>(first, last, 0, 2, 4, 6), EVEN);
    v128.store(to, v128.shuffle<f32>(first, last, 1, 3, 5, 7), ODD);
    from += 32;
    to += 16;
  } while (from < end);
}

/** The red or blue pixels from `at` on, whose green neighbours to the west are at `beside`. `row` is in bytes. */
function estimateAtColours(at: usize, beside: usize, row: usize, allowance: v128): void {
  const end = at + row;
  let to = ESTIMATES;
  do {
    const centre = v128.load(at);
    const farWest = v128.load(at - 4),
      farEast = v128.load(at, 4);
    const farNorth = v128.load(at - 2 * row),
      farSouth = v128.load(at + 2 * row);
    const slack = slackFor(sub(most(most(farWest, farEast), most(farNorth, farSouth)), centre), allowance);
    const bend = sub(centre, times(add(add(farWest, farEast), add(farNorth, farSouth)), 0.25));

    const west = v128.load(beside),
      east = v128.load(beside, 4);
    const north = v128.load(at - row),
      south = v128.load(at + row);
    const green = add(times(add(add(west, east), add(north, south)), 0.25), times(bend, 0.5));
    v128.store(to, most(green, sub(least(least(west, east), least(north, south)), slack)));

    const northWest = v128.load(beside - row),
      northEast = v128.load(beside - row, 4);
    const southWest = v128.load(beside + row),
      southEast = v128.load(beside + row, 4);
    const third = add(times(add(add(northWest, northEast), add(southWest, southEast)), 0.25), times(bend, 0.75));
    v128.store(to, most(third, sub(least(least(northWest, northEast), least(southWest, southEast)), slack)), 16);
    at += 16;
    beside += 16;
    to += 32;
  } while (at < end);
}

function weave(to: usize, even: v128, odd: v128): void {
  v128.store(to, v128.shuffle<f32>(even, odd, 0, 4, 1, 5));
  v128.store(to, v128.shuffle<f32>(even, odd, 2, 6, 3, 7), 16);
}

/** The same for the green pixels, which are then woven with the others into the row's own colour, green and the third. */
function finishRow(at: usize, beside: usize, row: usize, allowance: v128, green: usize, toOwn: usize): void {
  const end = at + row;
  let estimates = ESTIMATES;
  do {
    const centre = v128.load(at);
    inline.always(weave(green, v128.load(estimates), centre));
    const farWest = v128.load(at - 4),
      farEast = v128.load(at, 4);
    const farNorth = v128.load(at - 2 * row),
      farSouth = v128.load(at + 2 * row);
    const slack = slackFor(sub(most(most(farWest, farEast), most(farNorth, farSouth)), centre), allowance);
    const farX = add(farWest, farEast),
      farY = add(farNorth, farSouth);
    const upper = add(v128.load(beside - row), v128.load(beside - row, 4));
    const corners = add(upper, add(v128.load(beside + row), v128.load(beside + row, 4)));
    const bend = sub(times(centre, 0.625), times(add(corners, times(add(farX, farY), 0.25)), 0.125));
    const lean = times(sub(farX, farY), 0.09375);

    const west = v128.load(beside),
      east = v128.load(beside, 4);
    const own = add(times(add(west, east), 0.5), sub(bend, lean));
    inline.always(weave(green + toOwn, west, most(own, sub(least(west, east), slack))));

    const north = v128.load(at - row),
      south = v128.load(at + row);
    const third = add(times(add(north, south), 0.5), add(bend, lean));
    inline.always(weave(green - toOwn, v128.load(estimates, 16), most(third, sub(least(north, south), slack))));
    at += 16;
    beside += 16;
    estimates += 32;
    green += 32;
  } while (at < end);
}

export function demosaicTogether(mosaic: usize, redX: i32, redY: i32, allowance: v128): void {
  const row = <usize>boxWidth * 2;
  splitColumns(mosaic);
  for (let y = 2; y < boxHeight - 2; y++) {
    // Each row is taken from its first red or blue pixel on.
    const first = (y + redX + redY) & 1;
    const colours = (first ? ODD : EVEN) + y * row;
    const greens = (first ? EVEN + 4 : ODD) + y * row;
    const toOwn = boxOf((y & 1) === redY ? 0 : 2) - boxOf(1);
    estimateAtColours(colours, greens - 4, row, allowance);
    finishRow(greens, colours, row, allowance, boxOf(1) + 2 * y * row + first * 4, toOwn);
  }
}
