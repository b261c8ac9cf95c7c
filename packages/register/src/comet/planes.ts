import { median, type Size } from '@rbf/core';

/** One channel of floats. */
export interface Plane extends Size {
  readonly values: Float32Array;
}

/** The median absolute deviation of Gaussian noise, in sigmas. */
const MEDIAN_DEVIATION = 0.6745;
/** This many values give the noise to 2%. */
const NOISE_SAMPLES = 4000;

/** The mean of each square of `side` pixels, summed over the channels. */
export function binned(size: Size, channels: readonly ArrayLike<number>[], side: number): Plane {
  const [width, height] = [Math.floor(size.width / side), Math.floor(size.height / side)];
  const values = new Float32Array(width * height);
  for (const samples of channels) {
    for (let y = 0; y < height * side; y++) {
      for (let to = Math.floor(y / side) * width, at = y * size.width, end = to + width; to < end; to++) {
        let sum = 0;
        for (let i = 0; i < side; i++) sum += samples[at++];
        values[to] += sum / side ** 2;
      }
    }
  }
  return { width, height, values };
}

/** Runs a filter along the rows and then along the columns. It gets each line with `reach` mirrored values at both ends. */
function separably(plane: Plane, reach: number, filter: (line: Float32Array, start: number) => number): Plane {
  const transposing = ({ width, height, values }: Plane): Plane => {
    const result = new Float32Array(values.length);
    const line = new Float32Array(width + 2 * reach);
    for (let y = 0; y < height; y++) {
      line.set(values.subarray(y * width, (y + 1) * width), reach);
      for (let i = 1; i <= reach; i++) {
        line[reach - i] = line[reach + i];
        line[reach + width - 1 + i] = line[reach + width - 1 - i];
      }
      for (let x = 0; x < width; x++) result[x * height + y] = filter(line, x);
    }
    return { width: height, height: width, values: result };
  };
  return transposing(transposing(plane));
}

export function blurred(plane: Plane, sigma: number): Plane {
  const reach = Math.ceil(2.5 * sigma);
  const bell = Float64Array.from({ length: 2 * reach + 1 }, (_, i) => Math.exp(-0.5 * ((i - reach) / sigma) ** 2));
  const total = bell.reduce((sum, weight) => sum + weight);
  return separably(plane, reach, (line, start) => {
    let sum = 0;
    for (let i = 0; i < bell.length; i++) sum += bell[i] * line[start + i];
    return sum / total;
  });
}

/** The median of five along the rows, and then along the columns. */
export function medianFiltered(plane: Plane): Plane {
  const { min, max } = Math;
  return separably(plane, 2, (line, i) => {
    const low = max(min(line[i], line[i + 1]), min(line[i + 2], line[i + 3]));
    const high = min(max(line[i], line[i + 1]), max(line[i + 2], line[i + 3]));
    return max(min(low, high), min(max(low, high), line[i + 4]));
  });
}

/** The usual value and the noise around it, from a sample. Missing values are left out. */
export function levelAndNoise(values: Float32Array): { level: number; noise: number } {
  const count = Math.min(NOISE_SAMPLES, values.length);
  // The golden ratio's multiples fall evenly, and on no one column.
  const sample = Array.from({ length: count }, (_, i) => values[Math.floor(((i * 0.618034) % 1) * values.length)]);
  const known = sample.filter(Number.isFinite);
  const level = median(known);
  return { level, noise: median(known.map((value) => Math.abs(value - level))) / MEDIAN_DEVIATION };
}
