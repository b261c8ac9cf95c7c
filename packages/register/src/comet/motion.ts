import { median } from '@rbf/core';
import type { Place, Sighting } from './sightings.ts';

export interface TimedSighting extends Sighting {
  readonly time: number;
  /** The index of its frame's list. */
  readonly frame: number;
}

/** An object's path through the reference. */
export interface Motion {
  readonly at: (time: number) => Place;
  /** Those that agree with it, in the order of time. */
  readonly sightings: readonly TimedSighting[];
  /** The median distance of a sighting from where the others put it, in pixels. */
  readonly scatter: number;
}

/** A night's path bends with parallax and with the lens. A cubic also joins two nights. */
const HIGHEST_DEGREE = 3;
/** A higher degree must cut the scatter to this share, and have this many sightings for each of its terms. */
const WORTH_A_TERM = { share: 0.7, sightings: 2.5 };
/** In pixels. Seeing and the warp move even a bright source by this much. */
const ERROR_FLOOR = 0.05;
/** A sighting further off than this many times the scatter was pulled by a star. Noise alone hardly passes 3.5. */
const OUTLIER = 3.5;
/** At most this share of the sightings is left out. */
const MOST_OUTLIERS = 0.4;

/** Fits x and y as polynomials of time. Their degree and the outliers are chosen by leaving out one sighting at a time. */
export function fitMotion(all: readonly TimedSighting[]): Motion {
  let fit = bestPolynomial(all.toSorted((a, b) => a.time - b.time));
  let kept = fit;
  // Outliers hide each other, so the worst are taken off in turn, up to the last that stands out from what remains.
  while (fit.sightings.length > Math.max(3, (1 - MOST_OUTLIERS) * all.length + 1)) {
    const worst = Math.max(...fit.deviations);
    fit = bestPolynomial(fit.sightings.toSpliced(fit.deviations.indexOf(worst), 1));
    if (worst > OUTLIER * Math.max(fit.scatter, ERROR_FLOOR)) kept = fit;
  }
  return { at: kept.at, sightings: kept.sightings, scatter: kept.scatter };
}

function bestPolynomial(sightings: readonly TimedSighting[]): Fit {
  let fit = fitPolynomial(sightings, 1);
  for (
    let degree = 2;
    degree <= HIGHEST_DEGREE && sightings.length >= WORTH_A_TERM.sightings * (degree + 1);
    degree++
  ) {
    const bent = fitPolynomial(sightings, degree);
    if (bent.scatter < WORTH_A_TERM.share * fit.scatter) fit = bent;
  }
  return fit;
}

interface Fit extends Motion {
  /** Each sighting's residual, scaled to what it would be if it had no pull on the fit. */
  readonly deviations: number[];
}

/** Weighted least squares in Forsythe's orthogonal polynomials, which need no matrix and stay exact for any unit of time. */
function fitPolynomial(sightings: readonly TimedSighting[], degree: number): Fit {
  // A sighting that claims to be better than most is more likely a bright star.
  const usual = median(sightings.map(({ variance }) => variance));
  const weights = sightings.map(({ variance }) => 1 / (Math.max(variance, usual) + ERROR_FLOOR ** 2));
  const sum = (term: (sighting: TimedSighting) => number): number =>
    sightings.reduce((total, sighting, i) => total + weights[i] * term(sighting), 0);
  const terms: (Place & { basis: (time: number) => number; norm: number })[] = [];
  let basis: (time: number) => number = () => 1;
  while (terms.length <= degree) {
    const [own, last] = [basis, terms.at(-1)];
    const norm = sum(({ time }) => own(time) ** 2);
    const centre = sum(({ time }) => time * own(time) ** 2) / norm;
    const [x, y] = (['x', 'y'] as const).map((axis) => sum((each) => each[axis] * own(each.time)) / norm);
    terms.push({ x, y, basis: own, norm });
    basis = (time) => (time - centre) * own(time) - (last ? (norm / last.norm) * last.basis(time) : 0);
  }
  const total = (part: (term: (typeof terms)[number]) => number): number => terms.reduce((a, b) => a + part(b), 0);
  const at = (time: number): Place => ({ x: total((t) => t.x * t.basis(time)), y: total((t) => t.y * t.basis(time)) });
  const misses = sightings.map(({ x, y, time }, i) => {
    const freedom = Math.max(1e-9, 1 - weights[i] * total((term) => term.basis(time) ** 2 / term.norm));
    const residual = Math.hypot(x - at(time).x, y - at(time).y);
    return { heldOut: residual / freedom, deviation: residual / Math.sqrt(freedom) };
  });
  return {
    at,
    sightings,
    scatter: median(misses.map(({ heldOut }) => heldOut)),
    deviations: misses.map(({ deviation }) => deviation),
  };
}
