import type { Stars } from '@rbf/detect';
import { type Match, MatchError } from '@rbf/match';
import { matchSources } from '@rbf/match/internal';
import { pickPoints, PointIndex, typicalSpacing } from '@rbf/spatial';

/** In pixels. Noise moves the centroid of a faint or blotchy defect this far from frame to frame. */
export const SAME_PLACE = 1.2;

/** The stars that `keep` accepts. The list itself, if that is all of them. */
export function starsWhere(stars: Stars, keep: (star: number) => boolean): Stars {
  const kept = [...stars.fluxes.keys()].filter(keep);
  if (kept.length === stars.fluxes.length) return stars;
  const pick = (column: Float64Array): Float64Array => new Float64Array(kept.map((star) => column[star]));
  return {
    ...stars,
    points: pickPoints(stars.points, kept),
    variances: pick(stars.variances),
    fluxes: pick(stars.fluxes),
    fwhms: pick(stars.fwhms),
    roundnesses: pick(stars.roundnesses),
    flags: new Uint8Array(kept.map((star) => stars.flags[star])),
    count: stars.count - stars.fluxes.length + kept.length,
  };
}

const indices = new WeakMap<Float64Array, PointIndex>();

/** The stars that lie at none of these places. */
export function awayFrom(places: Float64Array, stars: Stars): Stars {
  if (places.length === 0) return stars;
  const index = indices.get(places) ?? new PointIndex(places);
  indices.set(places, index);
  const { points } = stars;
  return starsWhere(stars, (star) => index.within(points[2 * star], points[2 * star + 1], SAME_PLACE).length === 0);
}

/** Undefined if the frames have no stars in common, beyond what chance could explain. */
export function tryMatch(reference: Stars, frame: Stars, referenceIsSky = false): Match | undefined {
  try {
    return matchSources(reference, frame, { referenceIsSky });
  } catch (error) {
    if (error instanceof MatchError) return undefined;
    throw error;
  }
}

/** The share of a frame over which the pairs lie, judged by their spacing as if they were random points. */
export function coverOf({ source }: Match, { width, height }: Stars): number {
  return Math.min(1, ((source.length / 2) * Math.PI * typicalSpacing(source) ** 2) / Math.LN2 / (width * height));
}

export function isSameSize(first: Pick<Stars, 'width' | 'height'>, second: Pick<Stars, 'width' | 'height'>): boolean {
  return first.width === second.width && first.height === second.height;
}
