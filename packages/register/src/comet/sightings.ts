import type { Warp } from '@rbf/core';
import type { Stars } from '@rbf/detect';
import { typicalShape } from '@rbf/detect/internal';
import { pickPoints } from '@rbf/spatial';

export type Detections = Pick<Stars, 'points' | 'variances' | 'fluxes' | 'fwhms'>;

/** A point in the reference's pixels. */
export interface Place {
  readonly x: number;
  readonly y: number;
}

/** A source in one frame, placed in the reference. */
export interface Sighting extends Place {
  /** The variance of either coordinate. */
  readonly variance: number;
  readonly fwhm: number;
  /** In a unit that all frames share, whatever their exposure and transparency. */
  readonly flux: number;
}

/** One frame's sources, brightest first. */
export interface SourceList {
  /** The middle of the exposure, in seconds from any moment that the frames share. */
  readonly time?: number;
  readonly sources: readonly Sighting[];
  /** Where each lies on the sensor: x0, y0, x1, y1, ... */
  readonly onSensor: Float64Array;
  /** The FWHM of the frame's stars, in reference pixels. A list of glows has none. */
  readonly starWidth?: number;
}

/** The star of this rank in brightness is the unit of flux: seldom saturated, and seldom lost in cloud. */
const STANDARD_RANK = 30;

/**
 * A frame's stars, and then its glows of each size, as they lie in the reference. `warp` goes from the reference to the
 * frame.
 */
export function placeSources(stars: Stars, glows: readonly Detections[], warp: Warp): SourceList[] {
  const unit = stars.fluxes[Math.min(STANDARD_RANK, stars.fluxes.length >> 1)];
  const [a, b, c, d] = warp.jacobian(warp.inverse(Float64Array.of(stars.width / 2, stars.height / 2)));
  const scale = 1 / Math.sqrt(Math.abs(a * d - b * c)) || 1;
  return [stars, ...glows].map((list) => {
    const places = warp.inverse(list.points);
    const kept = [...list.fluxes.keys()].filter((i) => Number.isFinite(places[2 * i]));
    const sources = kept.map((i) => ({
      x: places[2 * i],
      y: places[2 * i + 1],
      variance: list.variances[i] * scale ** 2,
      fwhm: list.fwhms[i] * scale,
      flux: list.fluxes[i] / unit,
    }));
    const starWidth = list === stars ? typicalShape(stars).fwhm * scale : undefined;
    return { sources, onSensor: pickPoints(list.points, kept), starWidth };
  });
}

export function flatPlaces(places: readonly Place[]): Float64Array {
  return Float64Array.from(places.flatMap(({ x, y }) => [x, y]));
}

export function distance(a: Place, b: Place): number {
  return Math.sqrt((a.x - b.x) ** 2 + (a.y - b.y) ** 2);
}

/** Seeing, noise, a tumbling asteroid and a star behind the object change its figures by less than these factors. */
const ALIKE = { flux: 3, fwhm: 2 };

export function areAlike(a: Sighting, b: Sighting): boolean {
  const within = (ratio: number, limit: number): boolean => ratio < limit && ratio > 1 / limit;
  return within(a.flux / b.flux, ALIKE.flux) && within(a.fwhm / b.fwhm, ALIKE.fwhm);
}

/** How far from its true place a source may be seen, in pixels. A diffuse one has no sharp centre. */
export function tolerance({ variance, fwhm }: Sighting): number {
  return Math.max(1.5, 0.25 * fwhm, 4 * Math.sqrt(variance));
}
