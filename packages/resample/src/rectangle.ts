import type { Size } from '@rbf/core';

/** In whole pixels. */
export interface Rectangle {
  readonly left: number;
  readonly top: number;
  readonly width: number;
  readonly height: number;
}

export function wholeOf({ width, height }: Size): Rectangle {
  return { left: 0, top: 0, width, height };
}

/** A side of the result is 0 or less if they do not meet. */
export function intersect(a: Rectangle, b: Rectangle): Rectangle {
  const [left, top] = [Math.max(a.left, b.left), Math.max(a.top, b.top)];
  return {
    left,
    top,
    width: Math.min(a.left + a.width, b.left + b.width) - left,
    height: Math.min(a.top + a.height, b.top + b.height) - top,
  };
}

/** The smallest rectangle around some. */
export function enclose(rectangles: readonly Rectangle[]): Rectangle {
  return rectangles.reduce((a, b) => {
    const [left, top] = [Math.min(a.left, b.left), Math.min(a.top, b.top)];
    return {
      left,
      top,
      width: Math.max(a.left + a.width, b.left + b.width) - left,
      height: Math.max(a.top + a.height, b.top + b.height) - top,
    };
  });
}

export function checkWindow({ left, top, width, height }: Rectangle, size: Size): void {
  const fits = left >= 0 && top >= 0 && left + width <= size.width && top + height <= size.height;
  if (!fits || width < 1 || height < 1 || ![left, top, width, height].every(Number.isInteger)) {
    throw new RangeError(
      `The window is ${width} x ${height} at ${left}, ${top}. It must be whole pixels inside the output, which is ${size.width} x ${size.height}.`,
    );
  }
}

/** The tiles of an output that `region` touches. They lie on a fixed lattice, so its ends do not change any result. */
export function* tilesOf(size: Size, region: Rectangle, width: number, height: number): Generator<Rectangle> {
  if (region.width <= 0 || region.height <= 0) return;
  for (let top = region.top - (region.top % height); top < region.top + region.height; top += height) {
    for (let left = region.left - (region.left % width); left < region.left + region.width; left += width) {
      yield { left, top, width: Math.min(width, size.width - left), height: Math.min(height, size.height - top) };
    }
  }
}

/** Across its longer side. */
export function halve({ left, top, width, height }: Rectangle): Rectangle[] {
  if (width > height) {
    const half = width >> 1;
    return [
      { left, top, width: half, height },
      { left: left + half, top, width: width - half, height },
    ];
  }
  const half = height >> 1;
  return [
    { left, top, width, height: half },
    { left, top: top + half, width, height: height - half },
  ];
}
