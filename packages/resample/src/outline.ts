import type { Size } from '@rbf/core';

/** Enough that a chord strays from a lens's curve by hundredths of a pixel at most. */
const POINTS_PER_SIDE = 256;

/** Points around an image, `inset` pixels inside the outer edge of its outermost pixels. */
export function outlineOf({ width, height }: Size, inset: number): Float64Array {
  const [low, right, bottom] = [inset - 0.5, width - 0.5 - inset, height - 0.5 - inset];
  const [xs, ys] = [
    [low, right, right, low, low],
    [low, low, bottom, bottom, low],
  ];
  return Float64Array.from({ length: 8 * POINTS_PER_SIDE }, (_, i) => {
    const corners = i % 2 === 0 ? xs : ys;
    const along = (i >> 1) / POINTS_PER_SIDE;
    const side = Math.floor(along);
    return corners[side] + (along - side) * (corners[side + 1] - corners[side]);
  });
}

export function finitePoints(points: Float64Array): Float64Array {
  return points.filter((_, i) => Number.isFinite(points[i & ~1] + points[i | 1]));
}

/** The pixels from `left` to `right`, both included. */
export type Span = readonly [left: number, right: number];

/** For each of `rows` rows from `top` on, the runs of pixels whose centres are inside a polygon. */
export function spansInside(polygon: Float64Array, top: number, rows: number): Span[][] {
  const crossings = Array.from({ length: rows }, (): { x: number; turn: number }[] => []);
  for (let i = 0, before = polygon.length - 2; i < polygon.length; before = i, i += 2) {
    const [x0, y0, x1, y1] = [polygon[before], polygon[before + 1], polygon[i], polygon[i + 1]];
    const end = Math.min(Math.max(y0, y1), top + rows);
    for (let y = Math.max(Math.ceil(Math.min(y0, y1)), top); y < end; y++) {
      crossings[y - top].push({ x: x0 + ((y - y0) / (y1 - y0)) * (x1 - x0), turn: Math.sign(y1 - y0) });
    }
  }
  return crossings.map((row) => {
    const spans: Span[] = [];
    let [winding, start] = [0, 0];
    for (const { x, turn } of row.sort((a, b) => a.x - b.x)) {
      if (winding === 0) start = x;
      winding += turn;
      if (winding === 0) spans.push([Math.ceil(start), Math.ceil(x) - 1]);
    }
    return spans;
  });
}
