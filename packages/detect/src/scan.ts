import type { Image } from '@rbf/core';
import { copySamples } from '@rbf/core/internal';
import { reserve } from './engine.ts';
import { PEAK_FIELDS, type Peaks } from './peaks.ts';
import { rowsToSearch } from './x-trans.ts';

/** Bands given to `scanRows` start at multiples of this. */
export const SCAN_ALIGNMENT = 128;

// These repeat assembly/planes.ts.
const TILE_WIDTH = 256;
const MARGIN = 16;
/** No two peaks touch, so a tile at full and half size cannot hold more. */
const MOST_PEAKS_IN_TILE = (1.25 * TILE_WIDTH * SCAN_ALIGNMENT) / 4;

/** What one band of rows holds. It is plain data, so bands can be scanned on different threads. */
export interface Scan {
  readonly rows: readonly [from: number, to: number];
  readonly peaks: Peaks;
  /** The band at a quarter of its size, in which the widest stars are sought. */
  readonly reduced: Float32Array;
}

/**
 * Searches the rows from `from` up to `to`. `gatherPeaks` takes the results.
 * `memory` is the `reduced` of a scan that is no longer needed.
 */
export function scanRows(
  image: Image,
  [from, to]: readonly [number, number] = [0, image.height],
  memory?: Float32Array,
): Scan {
  const { width, height, channels } = image;
  if (from % SCAN_ALIGNMENT !== 0 || (to % SCAN_ALIGNMENT !== 0 && to < height)) {
    throw new RangeError(`Bands must start and end at multiples of ${SCAN_ALIGNMENT} rows, not ${from} and ${to}.`);
  }
  const [kind] = rowsToSearch(image, 0, 0);
  const Staged = kind instanceof Uint16Array || kind instanceof Uint8Array ? Uint16Array : Float32Array;
  const paddedWidth = Math.ceil(width / TILE_WIDTH) * TILE_WIDTH;
  const bandLength = channels.length * width * (SCAN_ALIGNMENT + 2 * MARGIN) + MARGIN;
  const { engine, starts } = reserve(
    4 * PEAK_FIELDS * MOST_PEAKS_IN_TILE * (paddedWidth / TILE_WIDTH),
    (paddedWidth * SCAN_ALIGNMENT) / 4,
    bandLength * Staged.BYTES_PER_ELEMENT,
  );
  const [peaksAt, reducedAt, bandAt] = starts;
  const band = new Staged(engine.memory.buffer, bandAt, bandLength);
  const floats = new Float32Array(engine.memory.buffer);

  const end = Math.min(to, height);
  const reducedWidth = width >> 2;
  const reducedLength = reducedWidth * ((end - from) >> 2);
  const reduced = memory?.length === reducedLength ? memory : new Float32Array(reducedLength);
  const peaks: Peaks[] = [];
  for (let top = from; top < end; top += SCAN_ALIGNMENT) {
    const first = Math.max(0, top - MARGIN);
    const rows = Math.min(height, top + SCAN_ALIGNMENT + MARGIN) - first;
    rowsToSearch(image, first, first + rows).forEach((samples, i) =>
      copySamples(samples, 0, samples.length, band, i * rows * width),
    );
    // The last pixel's right neighbour must not be left over from an earlier band.
    band[channels.length * rows * width] = 0;
    let peaksEnd = peaksAt;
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
      peaksEnd = engine.scanTile(left, top, peaksEnd);
      engine.quarter(reducedAt + left, paddedWidth);
    }
    peaks.push(floats.slice(peaksAt / 4, peaksEnd / 4));
    for (let row = 0; row < Math.min(SCAN_ALIGNMENT, end - top) >> 2; row++) {
      const start = (reducedAt + row * paddedWidth) / 4;
      reduced.set(floats.subarray(start, start + reducedWidth), ((top - from) / 4 + row) * reducedWidth);
    }
  }
  return { rows: [from, end], peaks: joined(peaks), reduced };
}

/** The peaks at four sizes: those of the bands, and those of the quarter-size image that the bands make together. */
export function gatherPeaks(image: Image, scans: readonly Scan[]): Peaks {
  const [width, height] = [image.width >> 2, image.height >> 2];
  const inOrder = scans.toSorted((a, b) => a.rows[0] - b.rows[0]);
  const reduced = joined(inOrder.map((scan) => scan.reduced));
  const wide = scanRows({ width, height, channels: [reduced] }).peaks;
  for (let level = 2; level < wide.length; level += PEAK_FIELDS) wide[level] += 2;
  return joined([...inOrder.map((scan) => scan.peaks), wide]);
}

/** Fresh pages cost a fifth of the time of a scan. */
let spare: Float32Array | undefined;

/** The first stage of `detectStars`, in one band. */
export function findPeaks(image: Image): Peaks {
  const scan = scanRows(image, undefined, spare);
  spare = scan.reduced;
  return gatherPeaks(image, [scan]);
}

function joined(parts: readonly Float32Array[]): Float32Array {
  if (parts.length === 1) return parts[0];
  const whole = new Float32Array(parts.reduce((length, part) => length + part.length, 0));
  let at = 0;
  for (const part of parts) {
    whole.set(part, at);
    at += part.length;
  }
  return whole;
}
