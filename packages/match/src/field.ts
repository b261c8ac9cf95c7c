import { type Bounds, boundsOf, pickPoints, PointIndex } from '@rbf/spatial';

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

/** In square pixels, as `StarList` documents. */
const DEFAULT_VARIANCE = 0.01;
/** The density of stars around a place is judged from this many neighbours. */
const DENSITY_NEIGHBOURS = 8; // Test: do not outvote 40 stars
/** So few show a knot that the others would miss, if they lie this many times as densely, as chance seldom puts them. */
const KNOT = { neighbours: 4, contrast: 10 }; // Test: a field that is shrunk onto a knot of stars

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
  /** In square pixels, and in stars per square pixel. */
  readonly area: number;
  readonly meanDensity: number;
  #index?: PointIndex;
  readonly #brightest = new Map<number, Field>();

  constructor(list: StarList, ids: readonly number[], bounds: Bounds) {
    [this.list, this.ids, this.count, this.bounds] = [list, ids, ids.length, bounds];
    this.points = pickPoints(list.points, ids);
    this.area = (bounds.right - bounds.left) * (bounds.bottom - bounds.top);
    this.meanDensity = ids.length / this.area;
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
  minorFwhm(star: number): number {
    const { fwhms, roundnesses } = this.list;
    return (fwhms?.[this.ids[star]] ?? 1) * Math.sqrt(roundnesses?.[this.ids[star]] ?? 1);
  }

  brightest(count: number): Field {
    if (count >= this.count) return this;
    const known = this.#brightest.get(count) ?? new Field(this.list, this.ids.slice(0, count), this.bounds);
    this.#brightest.set(count, known);
    return known;
  }

  /** The given stars, in the order given. */
  only(stars: readonly number[]): Field {
    const ids = stars.map((star) => this.ids[star]);
    return new Field(this.list, ids, this.bounds);
  }

  where(keep: (star: number) => boolean): Field {
    return this.only([...this.ids.keys()].filter(keep));
  }

  without(stars: readonly number[]): Field {
    const dropped = new Set(stars);
    return dropped.size === 0 ? this : this.where((star) => !dropped.has(star));
  }

  squareDistance(star: number, x: number, y: number): number {
    return (this.points[2 * star] - x) ** 2 + (this.points[2 * star + 1] - y) ** 2;
  }

  squareToNearest(x: number, y: number): number {
    return this.squareDistance(this.index.nearest(x, y)[0], x, y);
  }

  /** Stars per square pixel around a place, and never less than the mean: in a cluster a near miss proves little. */
  densityAt(x: number, y: number): number {
    const near = this.index.nearest(x, y, DENSITY_NEIGHBOURS);
    const within = (count: number): number => count / (Math.PI * this.squareDistance(near[count - 1], x, y));
    const usual = Math.max(this.meanDensity, within(near.length));
    const knot = within(Math.min(near.length, KNOT.neighbours));
    return knot > KNOT.contrast * usual ? knot : usual;
  }
}

/** A session matches every frame against the same reference, whose trees and triangles are then built only once. */
const fields = new WeakMap<StarList, { field: Field; copies: Float64Array[] }>();

export function fieldOf(list: StarList): Field {
  const { points, fluxes, variances, width = 0, height = 0 } = list;
  const copies = [[width, height], points, fluxes ?? [], variances ?? []].map((part) => new Float64Array(part));
  const known = fields.get(list);
  // The caller may have changed the list in place.
  const isSame = (old: Float64Array, k: number): boolean =>
    old.length === copies[k].length && old.every((value, i) => Object.is(value, copies[k][i]));
  if (known?.copies.every(isSame)) return known.field;
  const ids = [...Array(points.length >> 1).keys()].filter((i) => Number.isFinite(points[2 * i] + points[2 * i + 1]));
  if (fluxes) ids.sort((a, b) => (fluxes[b] || 0) - (fluxes[a] || 0) || a - b);
  const bounds =
    width && height ? { left: 0, top: 0, right: width - 1, bottom: height - 1 } : boundsOf(pickPoints(points, ids));
  const field = new Field(list, ids, bounds);
  fields.set(list, { field, copies });
  return field;
}
