import type { Size } from '@rbf/core';
import { warnOfUnknown } from '@rbf/spline/internal';
import type { OutputGrid } from './bake.ts';
import type { Rectangle } from './rectangle.ts';
import { finitePoints, outlineOf, type Span, spansInside } from './outline.ts';
import { checkScale, checkSize } from './samples.ts';

/** The names that `findOutputGrid` takes as its `framing`. */
export const FRAMINGS = ['reference', 'union', 'intersection'] as const;
export type Framing = (typeof FRAMINGS)[number];

/** A frame's size, and its warp from the reference to it. */
export interface PlacedFrame extends Size {
  readonly warp: { inverse(points: Float64Array): Float64Array };
}

export interface FramingOptions {
  /** Default `reference`. */
  readonly framing?: Framing;
  /** Output pixels for each reference pixel. Default 1. */
  readonly scale?: number;
}

/** In frame pixels. An intersection keeps this far inside each frame, which outweighs the error of its outline. */
const INSET = 0.1;

/**
 * The output grid that shows the reference's field, all of every frame, or the largest rectangle that every frame
 * covers. The reference counts as a frame only if it is among them. At scale 1 the grid lies on its pixels.
 */
export function findOutputGrid(
  reference: Size,
  frames: readonly PlacedFrame[],
  options: FramingOptions = {},
): Required<OutputGrid> {
  warnOfUnknown('findOutputGrid', options, { framing: true, scale: true });
  const { framing = 'reference', scale = 1 } = options;
  checkScale(scale);
  if (!FRAMINGS.includes(framing))
    throw new RangeError(`Unknown framing "${framing}". Use one of ${FRAMINGS.join(', ')}.`);
  if (framing !== 'reference' && frames.length === 0)
    throw new RangeError(`No frames are there to take the ${framing} of.`);

  const outlines = (inset: number): Float64Array[] =>
    frames.map((frame, index) => {
      const outline = finitePoints(frame.warp.inverse(outlineOf(frame, inset)));
      if (outline.length > 0) return outline.map((value) => (value + 0.5) * scale - 0.5);
      throw new RangeError(`The edge of frame ${index + 1} has no place in the reference. Use the reference framing.`);
    });
  const [columns, rows] = [reference.width, reference.height].map((side) => Math.max(Math.round(side * scale), 1));
  let area: Rectangle = { left: 0, top: 0, width: columns, height: rows };
  if (framing === 'union') area = unionOf(outlines(0));
  if (framing === 'intersection') area = intersectionOf(outlines(INSET));
  checkSize(area, `${framing} framing`);
  return { width: area.width, height: area.height, origin: [area.left / scale + 0, area.top / scale + 0], scale };
}

/** The first and last pixel centre within a polygon's extent along an axis. */
function extentOf(polygon: Float64Array, axis: 0 | 1): Span {
  const values = polygon.filter((_, i) => i % 2 === axis);
  return [Math.ceil(Math.min(...values)), Math.ceil(Math.max(...values)) - 1];
}

function unionOf(outlines: readonly Float64Array[]): Rectangle {
  const [[left, right], [top, bottom]] = ([0, 1] as const).map((axis) =>
    outlines.map((outline) => extentOf(outline, axis)).reduce((a, b) => [Math.min(a[0], b[0]), Math.max(a[1], b[1])]),
  );
  return { left, top, width: right - left + 1, height: bottom - top + 1 };
}

function overlapOf(a: Span, b: Span): Span {
  return [Math.max(a[0], b[0]), Math.min(a[1], b[1])];
}

function intersectionOf(outlines: readonly Float64Array[]): Rectangle {
  const [top, bottom] = outlines.map((outline) => extentOf(outline, 1)).reduce(overlapOf);
  const rows = Math.max(bottom - top + 1, 0);
  if (rows > 0) checkSize({ width: 1, height: rows }, 'intersection framing');
  // Where a curved edge cuts a row in two, the longer part is kept.
  let common = Array<Span>(rows).fill([-Infinity, Infinity]);
  for (const outline of outlines) {
    common = spansInside(outline, top, rows).map((spans, row) =>
      spans.map((span) => overlapOf(span, common[row])).reduce((a, b) => (b[1] - b[0] > a[1] - a[0] ? b : a), [0, -1]),
    );
  }

  let best = { left: 0, top: 0, width: 0, height: 0 };
  for (let first = 0; first < rows; first++) {
    let [left, right] = common[first];
    for (let last = first; last < rows && (right - left + 1) * (rows - first) > best.width * best.height; last++) {
      left = Math.max(left, common[last][0]);
      right = Math.min(right, common[last][1]);
      const width = right - left + 1;
      const height = last - first + 1;
      if (width * height > best.width * best.height) best = { left, top: top + first, width, height };
    }
  }
  if (best.width === 0) throw new RangeError('No pixel is covered by every frame. Use the reference or union framing.');
  return best;
}
