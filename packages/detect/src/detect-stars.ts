import { type Image, median } from '@rbf/core';
import { spreadSubset } from '@rbf/spatial';
import { catalogue } from './catalogue.ts';
import { chooseWindows, measureStar } from './measure.ts';
import { gatherPeaks, type Scan, scanRows } from './scan.ts';
import { distinctSources, positionsOf } from './sources.ts';
import { isSpike } from './spikes.ts';
import type { Stars } from './stars.ts';

export interface DetectOptions {
  /** At most this many are measured: the clearest of every neighbourhood. Default 8000. */
  readonly maxStars?: number;
  /** No stars are taken where this image is black. It is stretched to the frame's size. */
  readonly mask?: Image;
}

/** Finds the stars of an image, of any size from undersampled to defocused, and leaves out hot pixels and edges. */
export function detectStars(image: Image, options: DetectOptions = {}): Stars {
  return measureStars(image, [scanRows(image)], options);
}

/** The second stage of `detectStars`, given scans that together cover every row. */
export function measureStars(image: Image, scans: readonly Scan[], options: DetectOptions = {}): Stars {
  const { maxStars = 8000, mask } = options;
  const peaks = gatherPeaks(image, scans).filter(
    (peak) => !(mask && isMasked(mask, image, peak)) && !isSpike(image, peak),
  );
  const sources = distinctSources(peaks);
  const windows = chooseWindows(image, sources);
  const chosen = Array.from(spreadSubset(positionsOf(sources), maxStars), (i) => sources[i]);
  // In reading order, neighbouring stamps share cached rows.
  chosen.sort((a, b) => a.y - b.y || a.x - b.x);
  const columns = catalogue(chosen.flatMap((peak) => measureStar(image, peak, windows[peak.level]) ?? []));
  return {
    width: image.width,
    height: image.height,
    ...columns,
    count: columns.fluxes.length + sources.length - chosen.length,
    background: skyLevel(image),
  };
}

function isMasked(mask: Image, { width, height }: Image, { x, y }: { x: number; y: number }): boolean {
  const at = Math.floor(((y + 0.5) / height) * mask.height) * mask.width + Math.floor(((x + 0.5) / width) * mask.width);
  return mask.channels.every((channel) => !channel[at]);
}

function skyLevel({ width, height, channels }: Image): number {
  const values: number[] = [];
  // An odd step visits every colour of a mosaic.
  const step = Math.floor(Math.sqrt((width * height) / 2000)) | 1;
  for (let y = step >> 1; y < height; y += step) {
    for (let x = step >> 1; x < width; x += step) {
      const value = channels.reduce((sum, channel) => sum + channel[y * width + x], 0) / channels.length;
      if (value !== 0 && Number.isFinite(value)) values.push(value);
    }
  }
  return median(values);
}
