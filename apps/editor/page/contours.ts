import type { Size } from '@rbf/core';
import type { Point } from '../src/protocol.ts';

/** A warp, sampled on a square lattice over a canvas. */
export interface Mesh {
  readonly columns: number;
  readonly rows: number;
  /** For each node, row by row, its x and y in the picture. */
  readonly points: Float64Array;
  /** On the canvas: the distance between nodes, and both coordinates of the first. */
  readonly spacing: number;
  readonly start: number;
}

/** The part of `Path2D` that is used. */
export interface Pen {
  moveTo(x: number, y: number): void;
  lineTo(x: number, y: number): void;
}

/** Traces the picture's square grid as the warp bends it: the contours of its two coordinates, within the picture. */
export function traceGrid(mesh: Mesh, spacing: number, picture: Size, pen: Pen): void {
  const { points } = mesh;
  const sides = [picture.width, picture.height];
  forEachTriangle(mesh, (a, b, c) => {
    for (let axis = 0; axis < 2; axis++) {
      const [first, second, third] = [points[2 * a + axis], points[2 * b + axis], points[2 * c + axis]];
      const lowest = Math.max(Math.ceil(Math.min(first, second, third) / spacing), 0);
      const highest = Math.min(Math.max(first, second, third), sides[axis]);
      for (let level = lowest * spacing; level < highest; level += spacing) {
        const across = (points[2 * a + 1 - axis] + points[2 * b + 1 - axis] + points[2 * c + 1 - axis]) / 3;
        if (across < 0 || across > sides[1 - axis]) break;
        const corners = cut(mesh, [a, b, c], [level - first, level - second, level - third], false);
        corners.forEach(([x, y], i) => (i === 0 ? pen.moveTo(x, y) : pen.lineTo(x, y)));
      }
    }
  });
}

/** Outlines where the picture is turned over. `sign` is that of a healthy Jacobian from the canvas to the picture. */
export function traceFolds(mesh: Mesh, sign: number, picture: Size, pen: Pen): void {
  const { columns, rows, points } = mesh;
  const areas = new Float64Array(columns * rows);
  for (let node = 0; node < areas.length; node++) {
    const [column, row] = [node % columns, Math.floor(node / columns)];
    const [left, right] = [2 * (node - Number(column > 0)), 2 * (node + Number(column < columns - 1))];
    const [up, down] = [2 * (row > 0 ? node - columns : node), 2 * (row < rows - 1 ? node + columns : node)];
    const kept = (points[right] - points[left]) * (points[down + 1] - points[up + 1]);
    const crossed = (points[down] - points[up]) * (points[right + 1] - points[left + 1]);
    areas[node] = sign * (kept - crossed);
  }
  const shows = (node: number): boolean =>
    points[2 * node] >= 0 &&
    points[2 * node] < picture.width &&
    points[2 * node + 1] >= 0 &&
    points[2 * node + 1] < picture.height;
  forEachTriangle(mesh, (a, b, c) => {
    if (!(Math.min(areas[a], areas[b], areas[c]) < 0 && [a, b, c].some(shows))) return;
    const corners = cut(mesh, [a, b, c], [areas[a], areas[b], areas[c]], true);
    corners.forEach(([x, y], i) => (i === 0 ? pen.moveTo(x, y) : pen.lineTo(x, y)));
  });
}

function forEachTriangle({ columns, rows }: Mesh, visit: (a: number, b: number, c: number) => void): void {
  for (let row = 0; row < rows - 1; row++) {
    for (let node = row * columns; node < (row + 1) * columns - 1; node++) {
      visit(node, node + 1, node + columns);
      visit(node + 1, node + columns + 1, node + columns);
    }
  }
}

/** Where values at a triangle's corners cross zero on its sides. With the negative corners, that outlines their part. */
function cut(mesh: Mesh, nodes: number[], values: number[], withNegativeCorners: boolean): Point[] {
  const { columns, spacing, start } = mesh;
  const corners = nodes.map((node) => [
    start + spacing * (node % columns),
    start + spacing * Math.floor(node / columns),
  ]);
  const found: Point[] = [];
  corners.forEach(([x, y], i) => {
    const next = (i + 1) % 3;
    if (withNegativeCorners && values[i] < 0) found.push([x, y]);
    if (values[i] < 0 === values[next] < 0) return;
    const share = values[i] / (values[i] - values[next]);
    found.push([x + share * (corners[next][0] - x), y + share * (corners[next][1] - y)]);
  });
  return found;
}
