import { type Image, median } from '@rbf/core';
import { findCentroid, sourceSigma } from './centroid.ts';
import { isFragment } from './fragments.ts';
import { type Peak, pixelNoise } from './peaks.ts';
import type { Sources } from './sources.ts';
import { cutStamp, type Stamp } from './stamp.ts';

export interface Star extends Pick<Stamp, 'sky' | 'hollows'> {
  readonly x: number;
  readonly y: number;
  readonly variance: number;
  readonly flux: number;
  readonly fwhm: number;
  readonly roundness: number;
  readonly saturated: boolean;
  readonly fragment: boolean;
  /** The σ of the window that it was measured through, and its light there over the noise. */
  readonly window: number;
  readonly significance: number;
  /** The brightness of its top above the sky, and the deviation of one pixel around it. */
  readonly height: number;
  readonly noise: number;
}

const FWHM_PER_SIGMA: number = Math.sqrt(8 * Math.LN2);
/** A narrower window would make a centroid depend on where in its pixel, or Bayer cell, a star falls. */
const NARROWEST_WINDOW = { mono: 1.1, bayer: 1.4 };
/** The σ of the stars that each level finds best, in that level's pixels. */
const LEVEL_SIGMA = 1.25;
/** Sources of each level whose size sets that level's window. */
const PROBES = 40;
/** Under this significance a source's own shape is mostly noise, and the window's is assumed. */
const TRUSTED_SHAPE = 15;
/** In the window's σ: no centroid is better than this, however bright the star, and a saturated one is worse. */
const FLOOR = { ordinary: 0.003, saturated: 0.015 };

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

/** Measures a peak through a Gaussian window of σ = `window`. Undefined if it does not behave like a source. */
function measureStar(image: Image, peak: Peak, window: number): Star | undefined {
  const noise = pixelNoise(peak);
  const stamp = cutStamp(image, peak.x, peak.y, window, noise);
  const centroid = stamp && findCentroid(stamp, window);
  if (!centroid) return undefined;
  const { x, y, light, long, short } = centroid;
  const significance = light / (noise * Math.sqrt(Math.PI) * window);
  if (significance < 3 || (long > 1 && significance > TRUSTED_SHAPE)) return undefined;

  // How sharply the blurred light falls from its top, along each axis; 1/2 when the window matches the star.
  const trust = significance ** 2 / (significance ** 2 + TRUSTED_SHAPE ** 2 / 4);
  const fall = (moment: number): number => Math.min(0.95, Math.max(0.12, 1 - trust * moment - (1 - trust) / 2));
  const [slow, fast] = [fall(long), fall(short)];

  // The gain is unknown, so the star's own shot noise is scaled from the sky's, as if all of that were shot noise.
  const variancePerCount = (noise * noise) / Math.max(stamp.sky, 10 * noise);
  const scatter = (Math.PI / 2) * window ** 4 * noise * noise + (2 / 9) * window * window * light * variancePerCount;
  const floor = window * FLOOR[stamp.saturated ? 'saturated' : 'ordinary'];
  const [longSigma, shortSigma] = [sourceSigma(long, window), sourceSigma(short, window)];
  return {
    x,
    y,
    variance: (scatter / (light * light)) * (0.5 / (slow * slow) + 0.5 / (fast * fast)) + floor * floor,
    flux: light / Math.sqrt(slow * fast),
    fwhm: FWHM_PER_SIGMA * Math.sqrt(longSigma * shortSigma),
    roundness: shortSigma / longSigma,
    saturated: stamp.saturated,
    fragment: isFragment(stamp, centroid, window, noise),
    window,
    significance,
    height: light / (Math.PI * window * window),
    noise,
    sky: stamp.sky,
    hollows: stamp.hollows,
  };
}
