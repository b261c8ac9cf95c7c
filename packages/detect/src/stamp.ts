import type { Image } from '@rbf/core';

/** The pixels around one source, binned so that any source is only a few cells wide, with the sky taken off. */
export interface Stamp {
  /** `side` x `side` cells, each the mean of `bin` x `bin` pixels. Valid until the next stamp is cut. */
  readonly cells: Float64Array;
  readonly side: number;
  readonly bin: number;
  /** The image pixel at which the first cell starts. */
  readonly left: number;
  readonly top: number;
  readonly sky: number;
  /** How far the darker parts of the rim lie under the sky. Neighbouring stars only ever add light, and leave it small. */
  readonly hollows: number;
  readonly saturated: boolean;
}

/** Binning keeps the window's σ between this and twice this many cells: fine enough to lose nothing. */
const LEAST_SIGMA_IN_CELLS = 1.2;
/** The sky is taken this many of the window's σ from the centre, where a star's wings have faded. */
const SKY_DISTANCE = 4;
const LARGEST_SIDE = 2 * Math.ceil(SKY_DISTANCE * 2 * LEAST_SIGMA_IN_CELLS) + 3;

const cells = new Float64Array(LARGEST_SIDE * LARGEST_SIDE);
const samples = new Float64Array(20);

/**
 * The stamp for a window of `sigma` pixels at (x, y), or undefined where the image's edge or missing data would bend
 * the measurement. `noise` is the deviation of one pixel.
 */
export function cutStamp(image: Image, x: number, y: number, sigma: number, noise: number): Stamp | undefined {
  const bin = Math.max(1, Math.floor(sigma / LEAST_SIGMA_IN_CELLS));
  const reach = Math.ceil((SKY_DISTANCE * sigma) / bin) + 1;
  const side = 2 * reach + 1;
  const left = Math.round(x - (side * bin - 1) / 2);
  const top = Math.round(y - (side * bin - 1) / 2);
  if (left < 0 || top < 0 || left + side * bin > image.width || top + side * bin > image.height) return undefined;

  readCells(image, left, top, side, bin);
  const saturated = hasFlatTop(side, noise / bin);
  if (image.bayer && bin % 2 === 1) subtractPattern(side);
  const { sky, hollows } = subtractSky(side, noise / bin);
  return mendCells(side, sky, noise / bin) ? { cells, side, bin, left, top, sky, hollows, saturated } : undefined;
}

function readCells({ width, channels }: Image, left: number, top: number, side: number, bin: number): void {
  const share = 1 / (bin * bin);
  cells.fill(0, 0, side * side);
  for (const channel of channels) {
    for (let row = 0; row < side * bin; row++) {
      let at = (top + row) * width + left;
      for (let cell = Math.floor(row / bin) * side, end = cell + side; cell < end; cell++) {
        let sum = channel[at++];
        for (let i = 1; i < bin; i++) sum += channel[at++];
        cells[cell] += sum * share;
      }
    }
  }
}

/** Two equal cells at the top of a bright star do not happen by chance. */
function hasFlatTop(side: number, noise: number): boolean {
  const centre = (side * side) >> 1;
  let highest = -Infinity;
  let second = -Infinity;
  for (let i = 0; i < 9; i++) {
    const value = cells[centre + (Math.floor(i / 3) - 1) * side + (i % 3) - 1];
    second = Math.max(second, Math.min(highest, value));
    highest = Math.max(highest, value);
  }
  return highest - second < 0.1 * noise && highest - cells[0] > 100 * noise;
}

/** The mean of the 2x2 cells from (x, y), which is the same all over a Bayer mosaic. */
function patch(side: number, x: number, y: number): number {
  const at = y * side + x;
  return (cells[at] + cells[at + 1] + cells[at + side] + cells[at + side + 1]) / 4;
}

/** Sorts the first `count` samples, NaN last, and gives the median of the numbers. */
function middleSample(count: number): number {
  let valid = 0;
  for (let i = 0; i < count; i++) {
    const value = samples[i];
    if (Number.isNaN(value)) continue;
    let place = valid++;
    for (; place > 0 && samples[place - 1] > value; place--) samples[place] = samples[place - 1];
    samples[place] = value;
  }
  return valid === 0 ? NaN : (samples[(valid - 1) >> 1] + samples[valid >> 1]) / 2;
}

/** Levels the sky between the four pixels of a Bayer cell, by its three contrasts: across, down and diagonal. */
function subtractPattern(side: number): void {
  const far = side - 3;
  const middle = 2 * (far >> 2);
  const starts = [
    0,
    middle,
    far,
    middle * side,
    middle * side + far,
    far * side,
    far * side + middle,
    far * side + far,
  ];
  for (let contrast = 1; contrast < 4; contrast++) {
    const [across, down] = [contrast & 1 ? -1 : 1, contrast & 2 ? -1 : 1];
    starts.forEach((at, i) => {
      samples[i] = (cells[at] + across * cells[at + 1] + down * (cells[at + side] + across * cells[at + side + 1])) / 4;
    });
    for (let y = 0, cell = 0, first = middleSample(starts.length) || 0; y < side; y++, first *= down) {
      for (let x = 0, step = first; x < side; x++, step *= across) cells[cell++] -= step;
    }
  }
}

/** Takes off a plane through the stamp's rim, and returns its level. A slope left in would shift the centroid. */
function subtractSky(side: number, noise: number): Pick<Stamp, 'sky' | 'hollows'> {
  const last = side - 2;
  // The median of five differences of 2x2 means has about 0.4 of a cell's noise. A smaller slope is only noise.
  const believed = (rise: number): number => (Math.sign(rise) * Math.max(0, Math.abs(rise) - 0.6 * noise)) / last || 0;
  for (let i = 0; i < 5; i++) samples[i] = patch(side, last, (i * last) >> 2) - patch(side, 0, (i * last) >> 2);
  const slopeX = believed(middleSample(5));
  for (let i = 0; i < 5; i++) samples[i] = patch(side, (i * last) >> 2, last) - patch(side, (i * last) >> 2, 0);
  const slopeY = believed(middleSample(5));

  for (let i = 0; i < 16; i++) {
    const along = ((i & 3) * last) >> 2;
    const x = i < 4 ? along : i < 8 ? last : i < 12 ? last - along : 0;
    const y = i < 4 ? 0 : i < 8 ? along : i < 12 ? last : last - along;
    samples[i] = patch(side, x, y) - slopeX * (x - last / 2) - slopeY * (y - last / 2);
  }
  const sky = middleSample(16);
  const middle = (side - 1) / 2;
  for (let y = 0, cell = 0; y < side; y++) {
    const start = sky + slopeY * (y - middle) - slopeX * middle;
    for (let x = 0; x < side; x++) cells[cell++] -= start + slopeX * x;
  }
  return { sky, hollows: sky - samples[1] };
}

/** Levels hot pixels and gaps in the outskirts. False if too much is missing, or anything near the centre. */
function mendCells(side: number, sky: number, noise: number): boolean {
  const middle = (side - 1) / 2;
  // Zero is missing data under a real sky, but an ordinary value in a sky clipped at black.
  const lowest = sky > 8 * noise ? -0.9 * sky : -Infinity;
  let gaps = 0;
  for (let y = 1; y < side - 1; y++) {
    for (let x = 1, at = y * side + 1; x < side - 1; x++, at++) {
      const value = cells[at];
      if (value > lowest && value < 6 * noise) continue;
      const central = Math.abs(x - middle) < 2 && Math.abs(y - middle) < 2;
      if (!(value > lowest && value < Infinity)) {
        if (central || ++gaps > 3) return false;
        cells[at] = 0;
      } else if (!central) {
        const around = Math.max(cells[at - 1], cells[at + 1], cells[at - side], cells[at + side]);
        if (value > 2.5 * around + 6 * noise)
          cells[at] = (cells[at - 1] + cells[at + 1] + cells[at - side] + cells[at + side]) / 4;
      }
    }
  }
  return true;
}
