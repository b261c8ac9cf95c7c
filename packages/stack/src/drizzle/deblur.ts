// Drizzle averages the light over a drop, and again over the output pixel, where interpolation does neither. At scale 1
// that costs more sharpness than is gained by not demosaicing. Both blurs are known, so they are taken out again.
import { type Sums, weightsOf } from '@rbf/combine/internal';
import { levelAndNoise } from '@rbf/register/internal';

/** In output pixels: waves of this length are restored exactly. They are what shapes a star 2 or 3 pixels wide. */
const WAVE = 6;
/** In the picture's noise: how far each of the two passes may take a pixel under the next one downhill. */
const DEEPEST_RING = 0.5;
/** The noise is measured on this many pairs of pixels, which are too far apart to share a drop. */
const PAIRS = { count: 4000, gap: 8 };

interface Strength {
  /** Of their difference: what a pixel hands to a brighter neighbour. */
  readonly share: number;
  /** It hands over at most this much more than it has over its other neighbour, so that stars get no dark rings. */
  readonly slack: number;
}

/** Sharpens one channel of drizzled sums in place, by as much as drizzling blurred it. No light is lost or made. */
export function deblur(sums: Sums, channel: number, drop: number): void {
  const { width, height, scale = 1 } = sums;
  const [totals, weights] = [sums.channels[channel], weightsOf(sums, channel)];
  const strength = { share: shareFor(drop * scale), slack: DEEPEST_RING * noiseOf(totals, weights) };
  const blank = (length: number): Float32Array => new Float32Array(length).fill(NaN);
  const [line, across] = [blank(width + 4), blank(width + 1)];
  const [first, second, third, fourth] = [0, 1, 2, 3].map((start) => line.subarray(start));
  const rows = [0, 1, 2, 3].map(() => blank(width));
  const down = [0, 1].map(() => new Float32Array(width));
  const rowOf = (plane: Float32Array, y: number): Float32Array => plane.subarray(y * width, (y + 1) * width);

  // Each turn finishes row y along x, and row y - 2 along y.
  for (let y = 0; y < height + 2; y++) {
    const [newest] = rows.splice(0, 1);
    rows.push(newest);
    if (y < height) {
      divide(rowOf(totals, y), rowOf(weights, y), third);
      findTransfers(first, second, third, fourth, strength, across);
      transfer(third, across, across.subarray(1), newest);
    } else newest.fill(NaN);
    if (y < 2) continue;
    down.reverse();
    findTransfers(rows[0], rows[1], rows[2], rows[3], strength, down[1]);
    transfer(rows[1], down[0], down[1], rowOf(totals, y - 2));
    multiply(rowOf(totals, y - 2), rowOf(weights, y - 2));
  }
}

/** For drops of this side in output pixels. The rest of a wider one's blur stays: taking it out would mostly raise noise. */
function shareFor(side: number): number {
  const keptBy = (box: number): number => Math.sin((Math.PI * box) / WAVE) / ((Math.PI * box) / WAVE);
  return (1 / (keptBy(1) * keptBy(Math.min(side, 1))) - 1) / (2 - 2 * Math.cos((2 * Math.PI) / WAVE));
}

/** What goes from each pixel of `from` to its neighbour in `to`. `before` and `after` have the pixels beyond those two. */
function findTransfers(
  before: Float32Array,
  from: Float32Array,
  to: Float32Array,
  after: Float32Array,
  { share, slack }: Strength,
  amounts: Float32Array,
): void {
  for (let i = 0; i < amounts.length; i++) {
    const wanted = share * (to[i] - from[i]);
    if (Math.abs(wanted) <= slack) amounts[i] = wanted;
    else {
      const spare = slack + Math.max(0, wanted > 0 ? from[i] - before[i] : to[i] - after[i]);
      amounts[i] = Math.max(-spare, Math.min(spare, wanted)) || 0;
    }
  }
}

function transfer(values: Float32Array, gains: Float32Array, losses: Float32Array, results: Float32Array): void {
  for (let i = 0; i < results.length; i++) results[i] = values[i] + gains[i] - losses[i];
}

function divide(totals: Float32Array, weights: Float32Array, means: Float32Array): void {
  for (let i = 0; i < totals.length; i++) means[i] = totals[i] / weights[i];
}

function multiply(means: Float32Array, weights: Float32Array): void {
  for (let i = 0; i < means.length; i++) means[i] = weights[i] > 0 ? means[i] * weights[i] : 0;
}

function noiseOf(totals: Float32Array, weights: Float32Array): number {
  const differences = Float32Array.from({ length: PAIRS.count }, (_, i) => {
    const at = Math.floor((i * totals.length) / PAIRS.count);
    return totals[at] / weights[at] - totals[at + PAIRS.gap] / weights[at + PAIRS.gap];
  });
  return levelAndNoise(differences).noise / Math.SQRT2 || 0;
}
