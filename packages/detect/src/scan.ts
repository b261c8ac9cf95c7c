import type { Image } from '@rbf/core';
import instantiate from '../assembly/index.ts?wasm';

/** Bands given to `scanRows` start at multiples of this. */
export const SCAN_ALIGNMENT = 128;

// These repeat assembly/planes.ts.
const TILE_WIDTH = 256;
const MARGIN = 16;
const PEAK_FIELDS = 6;
/** Height over response. It is 7 for a hot pixel, 3.5 for a thin track, and under 2 for a star of FWHM 3. */
const SOFT = 2.7;
/** No two peaks touch, so a tile at full and half size cannot hold more. */
const MOST_PEAKS_IN_TILE = (1.25 * TILE_WIDTH * SCAN_ALIGNMENT) / 4;

/** What one band of rows holds. It is plain data, so bands can be scanned on different threads. */
export interface Scan {
  readonly rows: readonly [from: number, to: number];
  readonly peaks: Float32Array;
  /** The band at a quarter of its size, in which the widest stars are sought. */
  readonly reduced: Float32Array;
}

/** A summit of the band-pass filter in the image shrunk `2 ** level` times. */
export interface Peak {
  /** In pixels of the whole image. */
  readonly x: number;
  readonly y: number;
  readonly level: number;
  readonly response: number;
  /** The deviation of the response nearby, where there is no star. */
  readonly noise: number;
  /** At level 0: too soft to be a hot pixel or a cosmic ray, so there is no need to look at its pixels again. */
  readonly isSoft: boolean;
}

interface Engine {
  memory: WebAssembly.Memory;
  heapBase(): number;
  loadTile(
    band: number,
    sampleBytes: number,
    channels: number,
    width: number,
    rows: number,
    firstRow: number,
    left: number,
  ): void;
  scanTile(left: number, top: number, output: number): number;
  quarter(target: number, stride: number): void;
}

let shared: Engine | undefined;

/**
 * The first stage of `detectStars`, for the rows from `from` up to `to`. `measureStars` takes the results.
 * `spare` is the `reduced` of a scan that is no longer needed.
 */
export function scanRows(
  image: Image,
  [from, to]: readonly [number, number] = [0, image.height],
  spare?: Float32Array,
): Scan {
  const { width, height, channels } = image;
  if (from % SCAN_ALIGNMENT !== 0 || (to % SCAN_ALIGNMENT !== 0 && to < height)) {
    throw new RangeError(`Bands must start and end at multiples of ${SCAN_ALIGNMENT} rows, not ${from} and ${to}.`);
  }
  const engine = (shared ??= instantiate() as Engine);
  const Staged = channels[0] instanceof Uint16Array || channels[0] instanceof Uint8Array ? Uint16Array : Float32Array;
  const paddedWidth = Math.ceil(width / TILE_WIDTH) * TILE_WIDTH;
  const peaksAt = engine.heapBase();
  const reducedAt = peaksAt + 4 * PEAK_FIELDS * MOST_PEAKS_IN_TILE;
  const bandAt = reducedAt + (paddedWidth * SCAN_ALIGNMENT) / 4;
  const bandLength = channels.length * width * (SCAN_ALIGNMENT + 2 * MARGIN) + MARGIN;
  const missing = bandAt + bandLength * Staged.BYTES_PER_ELEMENT - engine.memory.buffer.byteLength;
  if (missing > 0) engine.memory.grow(Math.ceil(missing / 65536));
  const band = new Staged(engine.memory.buffer, bandAt, bandLength);
  const floats = new Float32Array(engine.memory.buffer);

  const end = Math.min(to, height);
  const reducedWidth = width >> 2;
  const reducedLength = reducedWidth * ((end - from) >> 2);
  const reduced = spare?.length === reducedLength ? spare : new Float32Array(reducedLength);
  const peaks: number[] = [];
  for (let top = from; top < end; top += SCAN_ALIGNMENT) {
    const first = Math.max(0, top - MARGIN);
    const rows = Math.min(height, top + SCAN_ALIGNMENT + MARGIN) - first;
    channels.forEach((samples, i) =>
      band.set(samples.subarray(first * width, (first + rows) * width), i * rows * width),
    );
    // The last pixel's right neighbour must not be left over from an earlier band.
    band[channels.length * rows * width] = 0;
    for (let left = 0; left < width; left += TILE_WIDTH) {
      engine.loadTile(
        bandAt,
        Staged.BYTES_PER_ELEMENT,
        channels.length,
        width,
        rows,
        first - top + MARGIN,
        left - MARGIN,
      );
      const peaksEnd = engine.scanTile(left, top, peaksAt);
      for (let i = peaksAt / 4; i < peaksEnd / 4; i++) peaks.push(floats[i]);
      engine.quarter(reducedAt + left, paddedWidth);
    }
    for (let row = 0; row < Math.min(SCAN_ALIGNMENT, end - top) >> 2; row++) {
      const start = (reducedAt + row * paddedWidth) / 4;
      reduced.set(floats.subarray(start, start + reducedWidth), ((top - from) / 4 + row) * reducedWidth);
    }
  }
  return { rows: [from, end], peaks: new Float32Array(peaks), reduced };
}

/** The peaks at four sizes: those of the bands, and those of the quarter-size image that the bands make together. */
export function gatherPeaks(image: Image, scans: readonly Scan[]): Peak[] {
  const [width, height] = [image.width >> 2, image.height >> 2];
  const reduced = scans.length === 1 ? scans[0].reduced : new Float32Array(width * height);
  const peaks: Peak[] = [];
  for (const scan of scans.toSorted((a, b) => a.rows[0] - b.rows[0])) {
    if (scan.reduced !== reduced) reduced.set(scan.reduced, (scan.rows[0] / 4) * width);
    unpack(scan.peaks, 0, peaks);
  }
  unpack(scanRows({ width, height, channels: [reduced] }).peaks, 2, peaks);
  return peaks;
}

function unpack(packed: Float32Array, firstLevel: number, peaks: Peak[]): void {
  for (let i = 0; i < packed.length; i += PEAK_FIELDS) {
    const level = firstLevel + packed[i + 2];
    const size = 1 << level;
    const x = (packed[i] + 0.5) * size - 0.5;
    const y = (packed[i + 1] + 0.5) * size - 0.5;
    peaks.push({
      x,
      y,
      level,
      response: packed[i + 3],
      noise: packed[i + 4],
      isSoft: packed[i + 5] < SOFT * packed[i + 3],
    });
  }
}

/** The filter's noise for white noise of deviation 1. */
const FILTER_GAIN = 0.277;

/** The white noise in one pixel of the whole image that would give the peak's surroundings their response. */
export function pixelNoise({ noise, level }: Peak): number {
  return (noise / FILTER_GAIN) * (1 << level);
}
