import type { Field } from '../field.ts';
import type { Pair } from '../pairs.ts';
import { MatchRate } from './match-rate.ts';
import { type LinearMap, PolynomialFit, type Prior } from './polynomial-fit.ts';

/** Partners are sought within this many deviations of the prediction. */
const GATE = 4; // Test: of two sources that fit a star equally well, neither is taken
/** A partner must be this many times likelier than the next candidate. */
const CLEAR_LEAD = 4; // Test: of two sources that fit a star equally well, neither is taken
/** Running estimates forget over about this many pairs, so that they follow the field from its centre outwards. */
const MEMORY = 25; // Test: a dozen stars over lamps
/** The share of partners whose brightness says nothing: saturated, variable, or seen through another filter. */
const ODD_BRIGHTNESS = 0.15; // Test: a false pair that would steer the growth
/** Ranks are compared as logarithms of the rank plus this, so that the very brightest may swap places. */
const RANK_OFFSET = 3; // Test: a dozen stars over lamps
/** The scatter of those logarithms: at first, and at the least. */
const RANK_SPREAD = { first: 0.8, least: 0.25 }; // Test: of two sources that fit a star equally well, neither is taken

interface Candidate {
  readonly star: number;
  /** How many times likelier it is to lie where it does as a partner than by chance. */
  readonly odds: number;
}

/** Finds partners for stars of the reference, and learns from each: the map, its misfit, and how ranks correspond. */
export class PairFinder {
  readonly pairs: Pair[] = [];
  readonly fit: PolynomialFit;
  readonly reference: Field;
  readonly frame: Field;
  readonly matchRate: MatchRate;
  /** The variance, learnt from the pairs, that neither their stated errors nor the fit's own explain. */
  jitter: number;
  readonly #taken: Uint8Array;
  readonly #leastJitter: number;
  #rankShift = 0;
  #rankSquare = RANK_SPREAD.first ** 2;

  constructor(reference: Field, frame: Field, start: LinearMap, prior: Prior, matchRate: MatchRate = new MatchRate(0)) {
    [this.reference, this.frame, this.matchRate] = [reference, frame, matchRate];
    this.fit = new PolynomialFit(reference.bounds, start, prior);
    this.#taken = new Uint8Array(frame.count);
    this.jitter = this.#leastJitter = (prior.jitter * Math.max(1, this.fit.scale)) ** 2;
  }

  /** Predicts a star's place. False if that is off the frame. */
  predict(star: number): boolean {
    const { points } = this.reference;
    this.fit.locate(points[2 * star], points[2 * star + 1]);
    if (!this.isOnFrame()) return false;
    this.fit.predict(points[2 * star], points[2 * star + 1]);
    return true;
  }

  isOnFrame(): boolean {
    const { x, y } = this.fit;
    const { left, top, right, bottom } = this.frame.bounds;
    return x > left - 2 && y > top - 2 && x < right + 2 && y < bottom + 2;
  }

  /** The variance of a pair about the true map. */
  noise([star, partner]: Pair, jitter: number = this.jitter): number {
    return this.reference.variance(star) * this.fit.scale ** 2 + this.frame.variance(partner) + jitter;
  }

  /** The odds for a pair whose stars are `square` apart, when the prediction has variance `uncertainty`. */
  odds(pair: Pair, square: number, uncertainty: number, density: number): number {
    const variance = uncertainty + this.noise(pair);
    const place = Math.exp(-square / (2 * variance)) / (2 * Math.PI * variance * density);
    if (this.pairs.length === 0) return place;
    const spread = Math.max(RANK_SPREAD.least ** 2, this.#rankSquare);
    const bell =
      Math.exp(-((logRankRatio(pair) - this.#rankShift) ** 2) / (2 * spread)) / Math.sqrt(2 * Math.PI * spread);
    return place * (ODD_BRIGHTNESS + ((1 - ODD_BRIGHTNESS) * bell * this.frame.count) / (pair[1] + RANK_OFFSET));
  }

  /** The one likely partner of the star last predicted, if any. `local` allows for clusters, at some cost in time. */
  findPartner(star: number, local = true): Candidate | undefined {
    const { x, y, variance } = this.fit;
    // The partner's own variance is not known yet; a faint one may have several times the reference star's.
    const radius = GATE * Math.sqrt(variance + this.jitter + this.reference.variance(star) * (3 + this.fit.scale ** 2));
    // No partner can stand out in a gate that holds several stars by chance.
    if (radius * radius * this.frame.meanDensity > 10) return undefined;
    const near = this.frame.index.within(x, y, radius);
    if (near.length === 0) return undefined;
    const density = local ? this.frame.densityAt(x, y) : this.frame.meanDensity;
    let best: Candidate | undefined;
    let second = 0;
    for (const partner of near) {
      const odds = this.odds([star, partner], this.frame.squareDistance(partner, x, y), variance, density);
      second = Math.max(second, Math.min(odds, best?.odds ?? 0));
      if (!best || odds > best.odds) best = { star: partner, odds };
    }
    return best && best.odds > CLEAR_LEAD * second && !this.#taken[best.star] ? best : undefined;
  }

  /** Takes a pair whose reference star was the last predicted. */
  accept(pair: Pair): void {
    const { fit, frame } = this;
    const [x, y] = frame.place(pair[1]);
    const noise = this.noise(pair);
    const rate = Math.max(1 / MEMORY, 1 / (this.pairs.length + 1));
    const surprise = logRankRatio(pair) - this.#rankShift;
    this.#rankShift += rate * surprise;
    if (this.pairs.length > 0) this.#rankSquare += (surprise ** 2 - this.#rankSquare) / MEMORY;
    // Only a pair whose variance is mostly jitter says much about the jitter.
    const total = fit.variance + noise;
    const excess = frame.squareDistance(pair[1], fit.x, fit.y) / (2 * total) - 1;
    const growth = 1 + ((2 / MEMORY) * Math.min(excess, GATE) * this.jitter) / total;
    this.jitter = Math.max(this.#leastJitter, this.jitter * growth);
    fit.learn(x, y, noise);
    this.#taken[pair[1]] = 1;
    this.pairs.push(pair);
  }

  /** Takes a pair that is already known. */
  adopt(pair: Pair): void {
    this.fit.predict(...this.reference.place(pair[0]));
    this.accept(pair);
  }
}

function logRankRatio([star, partner]: Pair): number {
  return Math.log((partner + RANK_OFFSET) / (star + RANK_OFFSET));
}
