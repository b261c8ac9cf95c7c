import { type Image, median } from '@rbf/core';
import type { Peak } from './peaks.ts';
import type { Sources } from './sources.ts';
import { measureStar, type Star } from './stamp.ts';

const FWHM_PER_SIGMA: number = Math.sqrt(8 * Math.LN2);
/** A narrower window would make a centroid depend on where in its pixel, or Bayer cell, a star falls. */
const NARROWEST_WINDOW = { mono: 1.1, bayer: 1.4 };
/** The σ of the stars that each level finds best, in that level's pixels. */
const LEVEL_SIGMA = 1.25;
/** Sources of each level whose size sets that level's window. */
const PROBES = 40;

/** For each level, the σ of the window that matches its sources. One window for all keeps noise out of its size. */
export function chooseWindows(image: Image, sources: Sources, ranked: Uint32Array): number[] {
  const narrowest = NARROWEST_WINDOW[image.bayer ? 'bayer' : 'mono'];
  return [0, 1, 2, 3].map((level) => {
    const natural = LEVEL_SIGMA * 2 ** level;
    const strong = strongest(sources, ranked, level);
    const probes = strong.filter((_, i) => i % Math.ceil(strong.length / PROBES) === 0);
    let window = Math.max(narrowest, natural);
    for (let round = 0; round < 2; round++) {
      const sizes = probes.flatMap((peak) => measureStar(image, peak, window)?.fwhm ?? []);
      if (sizes.length === 0) break;
      window = Math.max(narrowest, 0.65 * natural, Math.min(1.6 * natural, median(sizes) / FWHM_PER_SIGMA));
    }
    return window;
  });
}

/** The best few sources of a level, as far as they stand well out of the noise. */
function strongest(sources: Sources, ranked: Uint32Array, level: number): Peak[] {
  const strong: Peak[] = [];
  for (let rank = 0; rank < ranked.length && strong.length < 5 * PROBES; rank++) {
    if (sources.level(ranked[rank]) !== level) continue;
    const peak = sources.peak(ranked[rank]);
    if (!(peak.response > 10 * peak.noise)) break;
    strong.push(peak);
  }
  return strong;
}

/** Measures each source at its own level or, if it is a fragment or has no centre there, at the first that holds all of it. */
export function measureWhole(image: Image, sources: Sources, chosen: Uint32Array, windows: readonly number[]): Star[] {
  const stars: Star[] = [];
  const tried = new Set<number>();
  const measureCoarser = (source: number): Star | undefined => {
    for (const [number, peak] of sources.coarser(source)) {
      if (tried.has(number)) return undefined;
      tried.add(number);
      const star = measureStar(image, peak, windows[peak.level]);
      if (star && !star.fragment) return star;
    }
    return undefined;
  };
  chosen.forEach((source) => {
    const own = measureStar(image, sources.peak(source), windows[sources.level(source)]);
    const star = own && !own.fragment ? own : measureCoarser(source);
    if (star) stars.push(star);
  });
  return stars;
}

export function positionsOf(stars: readonly Star[]): Float64Array {
  const points = new Float64Array(2 * stars.length);
  for (let i = 0; i < stars.length; i++) {
    points[2 * i] = stars[i].x;
    points[2 * i + 1] = stars[i].y;
  }
  return points;
}
