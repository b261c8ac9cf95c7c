import type { Field, Link } from './field.ts';
import { Predictor, type Prior, type Start } from './predictor.ts';
import { Prospects } from './prospects.ts';

/** Partners are sought within this many deviations of the prediction. */
const GATE = 4;
/** A partner must be this many times likelier than the next candidate. */
const CLEAR_LEAD = 4;
/** Running estimates forget over about this many pairs, so that they follow the field from its centre outwards. */
const MEMORY = 25;
/** The share of partners whose brightness says nothing: saturated, variable, or seen through another filter. */
const ODD_BRIGHTNESS = 0.15;
/** Ranks are compared as logarithms of the rank plus this, so that the very brightest may swap places. */
const RANK_OFFSET = 3;
const RANK_SPREAD = { first: 0.8, least: 0.25 };
/** False pairs widen the slack, which lets in more of them. So it stops where a direct hit still has these odds. */
const ODDS_AT_MOST_SLACK = 60;

export interface Candidate {
  readonly star: number;
  /** How many times likelier it is to lie where it does as a partner than by chance. */
  readonly odds: number;
}

/** Finds partners for stars of the reference, and learns from each: the map, its misfit, and how ranks correspond. */
export class Linker {
  readonly links: Link[] = [];
  readonly predictor: Predictor;
  readonly reference: Field;
  readonly frame: Field;
  readonly prospects: Prospects;
  readonly #taken: Uint8Array;
  readonly #leastSlack: number;
  #slack: number;
  #rankShift = 0;
  #rankSquare = RANK_SPREAD.first ** 2;

  constructor(reference: Field, frame: Field, start: Start, prior: Prior, prospects: Prospects = new Prospects(0)) {
    this.prospects = prospects;
    this.reference = reference;
    this.frame = frame;
    this.predictor = new Predictor(reference.bounds, start, prior);
    this.#taken = new Uint8Array(frame.count);
    this.#slack = this.#leastSlack = (prior.slack * Math.max(1, this.predictor.scale)) ** 2;
  }

  /** The variance, learnt from the pairs, that neither their stated errors nor the map's doubt explain. */
  get slack(): number {
    return this.#slack;
  }

  /** Predicts a star's place. False if that is off the frame. */
  aim(star: number): boolean {
    const { points } = this.reference;
    this.predictor.locate(points[2 * star], points[2 * star + 1]);
    if (!this.isOnFrame()) return false;
    this.predictor.predict(points[2 * star], points[2 * star + 1]);
    return true;
  }

  isOnFrame(): boolean {
    const { x, y } = this.predictor;
    const { left, top, right, bottom } = this.frame.bounds;
    return x > left - 2 && y > top - 2 && x < right + 2 && y < bottom + 2;
  }

  /** The variance of a pair about the true map. */
  noise([star, partner]: Link, slack: number = this.#slack): number {
    return this.reference.variance(star) * this.predictor.scale ** 2 + this.frame.variance(partner) + slack;
  }

  /** The odds for a link whose stars are `square` apart, when the prediction has variance `doubt`. */
  odds(link: Link, square: number, doubt: number, density: number): number {
    const variance = doubt + this.noise(link);
    const place = Math.exp(-square / (2 * variance)) / (2 * Math.PI * variance * density);
    if (this.links.length === 0) return place;
    const spread = Math.max(RANK_SPREAD.least ** 2, this.#rankSquare);
    const bell =
      Math.exp(-((logRankRatio(link) - this.#rankShift) ** 2) / (2 * spread)) / Math.sqrt(2 * Math.PI * spread);
    return place * (ODD_BRIGHTNESS + ((1 - ODD_BRIGHTNESS) * bell * this.frame.count) / (link[1] + RANK_OFFSET));
  }

  /** The one likely partner of the star last aimed at, if any. `local` allows for clusters, at some cost in time. */
  seek(star: number, local = true): Candidate | undefined {
    const { x, y, variance } = this.predictor;
    const { points, index } = this.frame;
    // The partner's own variance is not known yet; a faint one may have several times the reference star's.
    const radius =
      GATE * Math.sqrt(variance + this.#slack + this.reference.variance(star) * (3 + this.predictor.scale ** 2));
    // No partner can stand out in a gate that holds several stars by chance.
    if (radius * radius * this.frame.meanDensity > 10) return undefined;
    const near = index.within(x, y, radius);
    if (near.length === 0) return undefined;
    const density = local ? this.frame.densityAt(x, y) : this.frame.meanDensity;
    let best: Candidate | undefined;
    let second = 0;
    for (const partner of near) {
      const square = (points[2 * partner] - x) ** 2 + (points[2 * partner + 1] - y) ** 2;
      const odds = this.odds([star, partner], square, variance, density);
      second = Math.max(second, Math.min(odds, best?.odds ?? 0));
      if (!best || odds > best.odds) best = { star: partner, odds };
    }
    return best && best.odds > CLEAR_LEAD * second && !this.#taken[best.star] ? best : undefined;
  }

  /** Takes a link whose reference star was the last aimed at. */
  accept(link: Link): void {
    const { predictor, frame } = this;
    const [x, y] = [frame.points[2 * link[1]], frame.points[2 * link[1] + 1]];
    const noise = this.noise(link);
    const rate = Math.max(1 / MEMORY, 1 / (this.links.length + 1));
    const surprise = logRankRatio(link) - this.#rankShift;
    this.#rankShift += rate * surprise;
    if (this.links.length > 0) this.#rankSquare += (surprise ** 2 - this.#rankSquare) / MEMORY;
    // Only a pair whose variance is mostly slack says much about the slack.
    const total = predictor.variance + noise;
    const excess = ((x - predictor.x) ** 2 + (y - predictor.y) ** 2) / (2 * total) - 1;
    const growth = 1 + ((2 / MEMORY) * Math.min(excess, GATE) * this.#slack) / total;
    const mostSlack = 1 / (2 * Math.PI * frame.meanDensity * ODDS_AT_MOST_SLACK);
    this.#slack = Math.max(this.#leastSlack, Math.min(mostSlack, this.#slack * growth));
    predictor.learn(x, y, noise);
    this.#taken[link[1]] = 1;
    this.links.push(link);
  }

  /** Takes a link that is already known. */
  adopt(link: Link): void {
    this.predictor.predict(this.reference.points[2 * link[0]], this.reference.points[2 * link[0] + 1]);
    this.accept(link);
  }
}

function logRankRatio([star, partner]: Link): number {
  return Math.log((partner + RANK_OFFSET) / (star + RANK_OFFSET));
}
