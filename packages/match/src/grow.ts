import { pickPoints, PointIndex } from '@rbf/spatial';
import { type Field, type Link, starsOf } from './field.ts';
import { Linker } from './linker.ts';
import type { Prior, Start } from './predictor.ts';
import { Prospects } from './prospects.ts';

/** Wide enough for an all-sky lens after hours of rotation. The pairs soon narrow it for a tamer field. */
const ANY_LENS: Prior = { distortion: 0.1, degree: 7, slack: 0.25 };
/** The map is learnt from about this many pairs. Fainter stars are then only looked up. */
const ENOUGH_TO_LEARN = 400;
const FIRST_DEPTH = 700;
const MOST_PASSES = 8;
/** The odds at which a partner is taken: while learning, for one that alone would steer the map, and at the end. */
const ODDS = { learning: 8, steering: 300, final: 2 };
/** A link whose held-out miss is over this many variances is dropped. */
const MISFIT = 16;

/** Spreads out from proven links until the pairs cover all of the overlap that has stars. */
export function growLinks(reference: Field, frame: Field, start: Start, proven: readonly Link[]): Linker {
  const prospects = new Prospects(reference.count);
  const restart = (links: readonly Link[]): Linker => {
    const fresh = new Linker(reference, frame, start, ANY_LENS, prospects);
    for (const link of links) fresh.adopt(link);
    return fresh;
  };
  const trusted = new Set(proven);
  let linker = restart(proven);
  for (let pass = 0, depth = FIRST_DEPTH; pass < MOST_PASSES; pass++) {
    const before = linker.links.length;
    const doubtful = extend(linker, depth);
    const sound = linker.links.filter((link) => trusted.has(link) || holdsUp(linker, link));
    if (sound.length < linker.links.length) linker = restart(sound);
    // Another pass helps only if stars were passed over for doubt, and the new pairs may have settled it.
    if (doubtful > 0 && sound.length > 1.02 * before) continue;
    if (depth >= reference.count || (doubtful === 0 && sound.length >= ENOUGH_TO_LEARN)) break;
    depth *= 4;
  }
  return linker;
}

/** One pass over the brightest stars, from the known links outwards. Returns how many had too vague a prediction. */
function extend(linker: Linker, depth: number): number {
  const { points, count } = linker.reference;
  const known = pickPoints(points, starsOf(linker.links));
  const index = new PointIndex(known);
  const distances = Float64Array.from({ length: Math.min(depth, count) }, (_, star) => {
    const [near] = index.nearest(points[2 * star], points[2 * star + 1]);
    return (known[2 * near] - points[2 * star]) ** 2 + (known[2 * near + 1] - points[2 * star + 1]) ** 2;
  });
  const open = [...distances.keys()].filter((star) => distances[star] > 0).sort((a, b) => distances[a] - distances[b]);

  let doubtful = 0;
  for (const star of open) {
    if (!linker.aim(star)) continue;
    const { variance } = linker.predictor;
    // Where the map is already well known, one more pair would add only time.
    if (linker.links.length > ENOUGH_TO_LEARN && variance < linker.slack / 8) continue;
    const found = linker.seek(star);
    const odds = found?.odds ?? 0;
    const isSure = odds * linker.prospects.of(star) > ODDS.learning;
    if (variance < 4 * (linker.slack + linker.reference.variance(star)))
      linker.prospects.record(star, odds > ODDS.learning);
    if (found && isSure) linker.accept([star, found.star]);
    else if (variance > 4 * linker.slack) doubtful++;
  }
  return doubtful;
}

/** Judges a link by what the others predict for it. One that nothing nearby can check must be very unlikely by chance. */
function holdsUp(linker: Linker, link: Link): boolean {
  const { predictor, reference, frame } = linker;
  predictor.predict(reference.points[2 * link[0]], reference.points[2 * link[0] + 1]);
  const [x, y] = [frame.points[2 * link[1]], frame.points[2 * link[1] + 1]];
  const noise = linker.noise(link);
  const freedom = Math.max(1e-6, 1 - predictor.variance / noise);
  const square = ((x - predictor.x) ** 2 + (y - predictor.y) ** 2) / freedom ** 2;
  if (square > (MISFIT * noise) / freedom) return false;
  if (freedom > 0.5) return true;
  const odds = linker.odds(link, square, predictor.variance / freedom, frame.densityAt(x, y));
  return odds * linker.prospects.of(link[0]) > ODDS.steering;
}

/** The doubt of the map changes slowly, so it is worked out once in each cell of a grid with this many a side. */
const DOUBT_CELLS = 40;

/** Every star's partner under a learnt map, brightest first. */
export function linkAll(linker: Linker): Link[] {
  const { predictor, reference, frame, prospects } = linker;
  const { left, top, right, bottom } = reference.bounds;
  const learnt = new Map(linker.links);
  const doubts = new Float64Array((DOUBT_CELLS + 1) ** 2).fill(-1);
  const taken = new Uint8Array(frame.count);
  const links: Link[] = [];
  for (let star = 0; star < reference.count; star++) {
    let partner = learnt.get(star);
    if (partner === undefined) {
      const [x, y] = [reference.points[2 * star], reference.points[2 * star + 1]];
      predictor.locate(x, y);
      if (!linker.isOnFrame()) continue;
      const cell =
        Math.floor((DOUBT_CELLS * (y - top)) / (bottom - top)) * (DOUBT_CELLS + 1) +
        Math.floor((DOUBT_CELLS * (x - left)) / (right - left));
      if (!(doubts[cell] >= 0)) predictor.predict(x, y);
      else predictor.variance = doubts[cell];
      doubts[cell] = predictor.variance;
      const steering = predictor.variance > 2 * linker.slack;
      const found = linker.seek(star, steering);
      const odds = found?.odds ?? 0;
      if (odds * prospects.of(star) > (steering ? ODDS.steering : ODDS.final)) partner = found?.star;
      if (!steering) prospects.record(star, odds > ODDS.learning);
    }
    if (partner === undefined || taken[partner]) continue;
    taken[partner] = 1;
    links.push([star, partner]);
  }
  return links;
}
