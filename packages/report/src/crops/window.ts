import type { Size } from '@rbf/core';
import { CROP_SIDE } from './sites.ts';

/** Patch pixels beyond the nodes: two for the page's cubic kernel, and one for the bulge of a bent side. */
const MARGIN = 3;

/** The part of an image that becomes a patch. `width` and `height` count bins. */
export interface Window extends Size {
  readonly left: number;
  readonly top: number;
  /** Image pixels along each side of a bin. */
  readonly bin: number;
}

/** The window that holds the points, or undefined if nothing of it lies on the image. */
export function windowAround(points: ArrayLike<number>, image: Size): Window | undefined {
  const [xs, ys] = [0, 1].map((axis) => Array.from(points).filter((_, i) => i % 2 === axis));
  const span = Math.max(...[xs, ys].map((values) => Math.max(...values) - Math.min(...values)));
  // A turned square is up to 1.4 times as wide, which is no reason to bin.
  const bin = Math.max(1, Math.floor(span / CROP_SIDE + 0.25));
  const extent = (values: number[], length: number): number[] => {
    const from = Math.max(0, Math.floor(Math.min(...values)) - MARGIN * bin);
    const to = Math.min(length, Math.ceil(Math.max(...values)) + MARGIN * bin);
    return [from, Math.floor((to - from) / bin)];
  };
  const [[left, width], [top, height]] = [extent(xs, image.width), extent(ys, image.height)];
  return width > 2 && height > 2 ? { left, top, width, height, bin } : undefined;
}

/** Points of the image as points of the patch, to a thousandth of a pixel. */
export function inWindow(points: Float64Array, { left, top, bin }: Window): number[] {
  return Array.from(points, (value, i) => Math.round(1000 * ((value - (i % 2 ? top : left) + 0.5) / bin - 0.5)) / 1000);
}

export function rowsOf({ top, height, bin }: Window): [from: number, to: number] {
  return [top, top + height * bin];
}
