import { median } from '@rbf/core';
import { farthestPoints, pickPoints, PointIndex } from '@rbf/spatial';
import { type Link, spreadLinks, starsOf } from './field.ts';
import type { Linker } from './linker.ts';
import { Predictor, type Prior } from './predictor.ts';
import { coversMore } from './territory.ts';

/** It follows an ordinary lens, but not a step between two motions. */
export const STIFF: Prior = { distortion: 0.1, degree: 3, slack: 0 };
/** Even a stiff map that starts in a strip of lamps can bend to the stars above it. An affine one cannot. */
const RIGID: Prior = { ...STIFF, degree: 1 };
const SAMPLE = 300;
const LEAST_IN_PIECE = 8;
/** A variance, in square pixels, for what a stiff map misses of a lens. */
const SLACK = 0.01;
/** A pair joins a piece within this many variances. */
const GATE = 16;
/** Pieces are grown from this many places around the field, since one that starts on the step is neither. */
const STARTS = 4;
/** The share of the pairs that the two pieces must hold. */
const COVER = 0.85;
/** The step is measured between this many of the closest stars on either side. */
const CROSSINGS = 5;
/** In variances. */
const LEAST_STEP = 9;
/** The two simple maps have fewer terms than the supple one, so only a step lets them fit this many times better. */
const LEAST_GAIN = 1.5;

interface Piece {
  readonly map: Predictor;
  readonly members: ReadonlySet<Link>;
}

interface Sides {
  readonly sky: readonly Link[];
  readonly ground: readonly Link[];
}

/**
 * If the ground moves only a few pixels against the sky, growth bends across the horizon and takes both. Returns the
 * links on either side of such a step, or nothing if the map is smooth. A strong lens needs two simple maps as well,
 * but those agree where they meet.
 */
export function partAtStep(linker: Linker, links: readonly Link[]): Sides | undefined {
  if (links.length < 2 * LEAST_IN_PIECE) return undefined;
  const sample = spreadLinks(linker.reference, links, SAMPLE);
  const first = largestPiece(linker, sample, RIGID);
  const rest = sample.filter((link) => !first.members.has(link));
  if (rest.length < LEAST_IN_PIECE) return undefined;
  const second = largestPiece(linker, rest, STIFF);
  const members = [...first.members, ...second.members];
  if (members.length < COVER * sample.length) return undefined;

  const part = (some: readonly Link[]): [Link[], Link[]] => {
    const parts: [Link[], Link[]] = [[], []];
    for (const link of some) {
      parts[Number(missOf(linker, second.map, link) < missOf(linker, first.map, link))].push(link);
    }
    return parts;
  };
  const [ours, theirs] = part(members);
  if (Math.min(ours.length, theirs.length) < LEAST_IN_PIECE) return undefined;
  const places = crossings(placesOf(linker, ours), placesOf(linker, theirs));
  const step = median(places.map((place) => disagreement(first.map, second.map, place)));
  if (step < LEAST_STEP) return undefined;
  if (misfit(linker, sample, [linker.predictor]) < LEAST_GAIN * misfit(linker, sample, [first.map, second.map])) {
    return undefined;
  }

  const parts = part(links);
  const [sky, ground] = coversMore(linker.reference, starsOf(parts[0]), starsOf(parts[1])) ? parts : parts.toReversed();
  return { sky, ground };
}

/** The links' misses, in variances, each by the map that suits it best. A false link counts no more than a near miss. */
function misfit(linker: Linker, links: readonly Link[], maps: readonly Predictor[]): number {
  return links.reduce(
    (sum, link) => sum + Math.min(GATE, ...maps.map((map) => missOf(linker, map, link) / linker.noise(link, SLACK))),
    0,
  );
}

/** The squared distance between two maps at a place, in variances. */
function disagreement(first: Predictor, second: Predictor, [x, y]: readonly [number, number]): number {
  first.predict(x, y);
  second.predict(x, y);
  return ((first.x - second.x) ** 2 + (first.y - second.y) ** 2) / (first.variance + second.variance + 2 * SLACK);
}

/** The places halfway from the points of `second` that lie closest to `first`. */
function crossings(first: Float64Array, second: Float64Array): [number, number][] {
  const index = new PointIndex(first);
  return Array.from({ length: second.length / 2 }, (_, i) => {
    const [x, y] = [second[2 * i], second[2 * i + 1]];
    const [near] = index.nearest(x, y);
    const [dx, dy] = [first[2 * near] - x, first[2 * near + 1] - y];
    return { gap: Math.hypot(dx, dy), x: x + dx / 2, y: y + dy / 2 };
  })
    .sort((a, b) => a.gap - b.gap)
    .slice(0, CROSSINGS)
    .map(({ x, y }) => [x, y]);
}

function largestPiece(linker: Linker, links: readonly Link[], prior: Prior): Piece {
  const [first, ...others] = farthestPoints(placesOf(linker, links), STARTS);
  let best = growPiece(linker, links, links[first], prior);
  for (const seed of others) {
    if (links.length - best.members.size < LEAST_IN_PIECE) break;
    const piece = growPiece(linker, links, links[seed], prior);
    if (piece.members.size > best.members.size) best = piece;
  }
  return best;
}

/** The links that one stiff map explains, taken from `seed` outwards. */
function growPiece(linker: Linker, links: readonly Link[], seed: Link, prior: Prior): Piece {
  const { reference, frame, predictor } = linker;
  const map = new Predictor(reference.bounds, predictor.start, prior);
  const [x, y] = reference.place(seed[0]);
  const distance = ([star]: Link): number =>
    (reference.points[2 * star] - x) ** 2 + (reference.points[2 * star + 1] - y) ** 2;
  const members = new Set<Link>();
  for (const link of links.toSorted((a, b) => distance(a) - distance(b))) {
    const [u, v] = frame.place(link[1]);
    const noise = linker.noise(link, SLACK);
    map.predict(...reference.place(link[0]));
    if ((u - map.x) ** 2 + (v - map.y) ** 2 > GATE * (map.variance + noise)) continue;
    map.learn(u, v, noise);
    members.add(link);
  }
  return { map, members };
}

function placesOf({ reference }: Linker, links: readonly Link[]): Float64Array {
  return pickPoints(reference.points, starsOf(links));
}

/** The squared distance of a link's partner from where a map puts it. */
export function missOf({ reference, frame }: Linker, map: Predictor, [star, partner]: Link): number {
  map.locate(reference.points[2 * star], reference.points[2 * star + 1]);
  return (frame.points[2 * partner] - map.x) ** 2 + (frame.points[2 * partner + 1] - map.y) ** 2;
}
