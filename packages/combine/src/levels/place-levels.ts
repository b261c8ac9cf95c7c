import { median, type Warp } from '@rbf/core';
import type { Rectangle } from '@rbf/resample';
import type { Levels } from './measure-levels.ts';

export interface MeasuredFrame {
  readonly levels: Levels;
  /** From the reference to the frame. Default: the frame lies on the reference already. */
  readonly warp?: Pick<Warp, 'map' | 'inverse'>;
}

/** A frame's place on the reference. */
export interface Outline {
  readonly centre: readonly [x: number, y: number];
  /** Reference pixels for each of its own. */
  readonly pixelSize: number;
  readonly bounds: Rectangle;
}

/** The frame is probed at this many places along each side. */
const PROBES = 7;
/** In the frame's diagonals. The rim of a fisheye maps to anywhere, and its sky there is of no use. */
const FARTHEST = 1.5;

export function outlineOf({ levels: { width, height }, warp }: MeasuredFrame): Outline {
  const inverse = (points: number[]): Float64Array =>
    warp?.inverse(Float64Array.from(points)) ?? Float64Array.from(points);
  const [x, y] = [(width - 1) / 2, (height - 1) / 2];
  const probes = Array.from({ length: PROBES ** 2 }, (_, i) => [
    (2 * x * (i % PROBES)) / (PROBES - 1),
    (2 * y * Math.floor(i / PROBES)) / (PROBES - 1),
  ]);
  const mapped = inverse(probes.flat());
  const [xs, ys] = [0, 1].map((axis) => [...mapped].filter((value, i) => i % 2 === axis && Number.isFinite(value)));
  const [u, v, ...steps] = inverse([x, y, x + 1, y, x, y + 1]);
  const pixelSize = Math.sqrt(Math.abs((steps[0] - u) * (steps[3] - v) - (steps[1] - v) * (steps[2] - u))) || 1;
  const centre = Number.isFinite(u + v) ? ([u, v] as const) : ([median(xs), median(ys)] as const);
  const reach = FARTHEST * Math.hypot(width, height) * pixelSize;
  const [left, top] = [xs, ys].map((values, axis) => Math.max(Math.min(...values), centre[axis] - reach));
  const [right, bottom] = [xs, ys].map((values, axis) => Math.min(Math.max(...values), centre[axis] + reach));
  return { centre, pixelSize, bounds: { left, top, width: right - left, height: bottom - top } };
}

/** Numbers the squares of a lattice as they are first met, so that frames agree on them. */
export class Sites {
  readonly spacing: number;
  readonly #numbers = new Map<number, number>();

  constructor(spacing: number) {
    this.spacing = spacing;
  }

  get count(): number {
    return this.#numbers.size;
  }

  /** The site at a place. With `reach` 1, a known site in a square beside it will do, so that a star is not split in two. */
  at(x: number, y: number, reach = 0): number {
    const [column, row] = [Math.round(x / this.spacing), Math.round(y / this.spacing)];
    const keyOf = (across: number, down: number): number => (row + down) * 2 ** 20 + column + across;
    let site = this.#numbers.get(keyOf(0, 0));
    for (let down = -reach; down <= reach && site === undefined; down++) {
      for (let across = -reach; across <= reach; across++) site ??= this.#numbers.get(keyOf(across, down));
    }
    if (site === undefined) this.#numbers.set(keyOf(0, 0), (site = this.count));
    return site;
  }

  /** The lattice's points within the bounds. */
  within({ left, top, width, height }: Rectangle): Float64Array {
    const { spacing } = this;
    const points: number[] = [];
    for (let row = Math.ceil(top / spacing); row * spacing <= top + height; row++) {
      for (let column = Math.ceil(left / spacing); column * spacing <= left + width; column++) {
        points.push(column * spacing, row * spacing);
      }
    }
    return Float64Array.from(points);
  }
}

/** A channel's sky at one of the frame's pixels, between the four cells around it, and how far those differ. NaN outside. */
export function skyAt(
  { width, height, columns, skies }: Levels,
  channel: number,
  x: number,
  y: number,
): [sky: number, range: number] {
  if (!(x >= 0 && y >= 0 && x < width && y < height)) return [NaN, NaN];
  const sky = skies[channel];
  const rows = sky.length / columns;
  const [u, v] = [((x + 0.5) / width) * columns - 0.5, ((y + 0.5) / height) * rows - 0.5];
  const column = Math.max(0, Math.min(columns - 2, Math.floor(u)));
  const row = Math.max(0, Math.min(rows - 2, Math.floor(v)));
  const [at, right, down] = [row * columns + column, columns > 1 ? 1 : 0, rows > 1 ? columns : 0];
  const above = sky[at] + (u - column) * (sky[at + right] - sky[at]);
  const below = sky[at + down] + (u - column) * (sky[at + down + right] - sky[at + down]);
  const [a, b, c, d] = [sky[at], sky[at + right], sky[at + down], sky[at + down + right]];
  return [above + (v - row) * (below - above), Math.max(a, b, c, d) - Math.min(a, b, c, d)];
}
