import { boundsOf, type Bounds, pickPoints, PointIndex, spreadSubset } from '@rbf/spatial';

/** Stars from an image or a table. Only the positions are needed; the rest makes hard cases easier. */
export interface StarList {
  /** x0, y0, x1, y1, ... in pixels. */
  readonly points: Float64Array;
  /** Only their order matters. Without them, the list is taken to be brightest first. */
  readonly fluxes?: Float64Array;
  /** The variance of either coordinate. Default: 0.1 px squared. */
  readonly variances?: Float64Array;
  /** These two tell stars from smeared hot pixels and cosmic rays. Roundness is the short axis over the long. */
  readonly fwhms?: Float64Array;
  readonly roundnesses?: Float64Array;
  /** The image's size. Default: the extent of the points. */
  readonly width?: number;
  readonly height?: number;
}

const DEFAULT_VARIANCE = 0.01;
/** The density of stars around a place is judged from this many neighbours. */
const DENSITY_NEIGHBOURS = 8;

export function varianceOf({ variances }: StarList, id: number): number {
  return variances?.[id] || DEFAULT_VARIANCE;
}

/** Some stars of a list, brightest first, so that a star's index is its rank. */
export class Field {
  readonly list: StarList;
  /** Each star's index in the list. */
  readonly ids: readonly number[];
  readonly count: number;
  readonly points: Float64Array;
  readonly bounds: Bounds;
  #index?: PointIndex;
  readonly #brightest = new Map<number, Field>();

  constructor(list: StarList, ids: readonly number[], bounds: Bounds) {
    this.list = list;
    this.ids = ids;
    this.count = ids.length;
    this.points = pickPoints(list.points, ids);
    this.bounds = bounds;
  }

  get index(): PointIndex {
    return (this.#index ??= new PointIndex(this.points));
  }

  place(star: number): [number, number] {
    return [this.points[2 * star], this.points[2 * star + 1]];
  }

  variance(star: number): number {
    return varianceOf(this.list, this.ids[star]);
  }

  /** The FWHM across the short axis, which neither a trail nor a track lengthens. 1 if the list has no sizes. */
  breadth(star: number): number {
    const { fwhms, roundnesses } = this.list;
    return (fwhms?.[this.ids[star]] ?? 1) * Math.sqrt(roundnesses?.[this.ids[star]] ?? 1);
  }

  brightest(count: number): Field {
    if (count >= this.count) return this;
    const known = this.#brightest.get(count) ?? new Field(this.list, this.ids.slice(0, count), this.bounds);
    this.#brightest.set(count, known);
    return known;
  }

  where(keep: (star: number) => boolean): Field {
    return new Field(
      this.list,
      this.ids.filter((_, star) => keep(star)),
      this.bounds,
    );
  }

  without(stars: readonly number[]): Field {
    if (stars.length === 0) return this;
    const dropped = new Uint8Array(this.count);
    for (const star of stars) dropped[star] = 1;
    return this.where((star) => !dropped[star]);
  }

  /** Stars per square pixel over the whole field. */
  get meanDensity(): number {
    const { left, top, right, bottom } = this.bounds;
    return this.count / ((right - left) * (bottom - top));
  }

  /** Stars per square pixel around a place, and never less than the mean: in a cluster a near miss proves little. */
  densityAt(x: number, y: number): number {
    const near = this.index.nearest(x, y, DENSITY_NEIGHBOURS);
    const last = near[near.length - 1];
    const area = Math.PI * ((this.points[2 * last] - x) ** 2 + (this.points[2 * last + 1] - y) ** 2);
    return Math.max(this.meanDensity, near.length / area);
  }
}

/** A session matches every frame against the same reference, whose trees and triangles are then built only once. */
const fields = new WeakMap<StarList, { field: Field; numbers: Float64Array }>();

export function fieldOf(list: StarList): Field {
  const known = fields.get(list);
  const numbers = numbersOf(list);
  // The caller may have changed the list in place.
  if (known && areSame(known.numbers, numbers)) return known.field;
  const { points, fluxes, width, height } = list;
  const ids = Array.from({ length: points.length >> 1 }, (_, i) => i).filter((i) =>
    Number.isFinite(points[2 * i] + points[2 * i + 1]),
  );
  if (fluxes) ids.sort((a, b) => (fluxes[b] || 0) - (fluxes[a] || 0) || a - b);
  const bounds =
    width && height ? { left: 0, top: 0, right: width - 1, bottom: height - 1 } : boundsOf(pickPoints(points, ids));
  const field = new Field(list, ids, bounds);
  fields.set(list, { field, numbers });
  return field;
}

function numbersOf({ points, fluxes, variances, width = 0, height = 0 }: StarList): Float64Array {
  const parts = [[width, height], points, fluxes ?? [], variances ?? []];
  const numbers = new Float64Array(parts.reduce((length, part) => length + part.length, 0));
  let at = 0;
  for (const part of parts) {
    numbers.set(part, at);
    at += part.length;
  }
  return numbers;
}

function areSame(first: Float64Array, second: Float64Array): boolean {
  return first.length === second.length && first.every((value, i) => Object.is(value, second[i]));
}

/** A star of the reference and its partner in the frame, by their indices in two fields. */
export type Link = readonly [reference: number, frame: number];

/** The links' stars in the reference. */
export function starsOf(links: readonly Link[]): number[] {
  return links.map(([star]) => star);
}

/** The links' stars in the frame. */
export function partnersOf(links: readonly Link[]): number[] {
  return links.map(([, partner]) => partner);
}

export interface Fields {
  readonly reference: Field;
  readonly frame: Field;
}

export function withoutLinks({ reference, frame }: Fields, links: readonly Link[]): Fields {
  return { reference: reference.without(starsOf(links)), frame: frame.without(partnersOf(links)) };
}

/** At most `count` links, the brightest of every neighbourhood of the reference. */
export function spreadLinks({ points }: Field, links: readonly Link[], count: number): readonly Link[] {
  if (links.length <= count) return links;
  return Array.from(spreadSubset(pickPoints(points, starsOf(links)), count), (i) => links[i]);
}

/** The same links between other selections from the same two lists, which must hold all their stars. */
export function relink(links: readonly Link[], from: Fields, to: Fields): Link[] {
  const [ours, theirs] = [to.reference, to.frame].map(({ ids, list }) => {
    const ranks = new Int32Array(list.points.length >> 1);
    ids.forEach((id, star) => (ranks[id] = star));
    return ranks;
  });
  return links.map(([star, partner]) => [ours[from.reference.ids[star]], theirs[from.frame.ids[partner]]]);
}
