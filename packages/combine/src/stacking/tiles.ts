import type { Size } from '@rbf/core';
import type { OutputGrid, Rectangle } from '@rbf/resample';
import { NODE_SPACING, TILE, type TileMemory } from './tile-memory.ts';

/** Cuts a region into windows of a tile's height and this width, or less at its ends. */
export function* windowsOf({ left, top, width, height }: Rectangle, across: number): Generator<Rectangle> {
  for (let y = 0; y < height; y += TILE.height) {
    for (let x = 0; x < width; x += across) {
      yield {
        left: left + x,
        top: top + y,
        width: Math.min(across, width - x),
        height: Math.min(TILE.height, height - y),
      };
    }
  }
}

export function cutTo({ width, height }: Size, planes: readonly Float32Array[]): Float32Array[] {
  return planes.map((plane) => plane.subarray(0, width * height));
}

/**
 * Moves a window out of the pixels of a strip into a plane, times `scale` and less the surface through the memory's nodes.
 * The kernels work on whole tiles, so one at the picture's edge is padded with NaN.
 */
export function takeTile(
  { kernels, nodes }: TileMemory,
  pixels: Float32Array,
  strip: Rectangle,
  { left, width, height }: Rectangle,
  plane: Float32Array,
  scale: number,
): void {
  const source = pixels.byteOffset + 4 * (left - strip.left);
  kernels.subtractSurface(source, 4 * strip.width, plane.byteOffset, scale, nodes.byteOffset);
  for (let y = 0; y < height && width < TILE.width; y++) plane.fill(NaN, y * TILE.width + width, (y + 1) * TILE.width);
  plane.fill(NaN, height * TILE.width);
}

/** A plane that is bilinear between these factors at the nodes. */
export function spreadFade({ kernels, nodes, weights }: TileMemory, factors: readonly number[]): Float32Array {
  nodes.set(factors.map((factor) => -factor));
  kernels.subtractSurface(weights.fill(0).byteOffset, 4 * TILE.width, weights.byteOffset, 0, nodes.byteOffset);
  return weights;
}

export function nodesOf({ left, top }: Rectangle): Float64Array {
  const points: number[] = [];
  for (let y = 0; y <= TILE.height; y += NODE_SPACING) {
    for (let x = 0; x <= TILE.width; x += NODE_SPACING) points.push(left + x, top + y);
  }
  return Float64Array.from(points);
}

export function onReference(pixels: Float64Array, { origin = [0, 0], scale = 1 }: OutputGrid): Float64Array {
  return pixels.map((value, i) => (value + 0.5) / scale - 0.5 + origin[i & 1]);
}
