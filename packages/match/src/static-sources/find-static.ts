import { median } from '@rbf/core';
import type { Field } from '../field.ts';
import type { PairFinder } from '../pairing/pair-finder.ts';
import type { LinearMap } from '../pairing/polynomial-fit.ts';
import type { Fields, Pair } from '../pairs.ts';

/** In pixels. Trees sway and lamps flicker, so what stays still does not do so exactly. */
const STATIC_RADIUS = 1.2; // Test: hot pixels that processing has smeared
/** In pixels. There are three, since the stars may have moved by just one of them. */
// prettier-ignore
const CONTROL_SHIFTS = [[4, 1], [-3, 3], [-1, -4]]; // Test: two unrelated clusters do not pass for sources that stayed

/** Sources that lie on the same part of the sensor in both lists. */
export interface StaticSources {
  readonly pairs: readonly Pair[];
  readonly start: LinearMap;
}

/** The sources that did not move, if there are more than chance would give. A file may store the sensor flipped. */
export function findStatic(reference: Field, frame: Field): StaticSources | undefined {
  const { width, height } = reference.list;
  const sameSize = width && height && width === frame.list.width && height === frame.list.height;
  // A sample of the brightest is enough to tell which way up the sensor is.
  const sample = Math.min(reference.count, 1000);
  const evenChance = sample * frame.meanDensity * Math.PI * STATIC_RADIUS ** 2;
  for (let flip = 0; flip < (sameSize ? 4 : 1); flip++) {
    const [alongX, alongY] = [flip & 2 ? -1 : 1, flip & 1 ? -1 : 1];
    const to = [alongX < 0 ? reference.bounds.right : 0, alongY < 0 ? reference.bounds.bottom : 0] as const;
    const start: LinearMap = { from: [0, 0], to, matrix: [alongX, 0, 0, alongY], uncertainty: 0.001 };
    const hits = pairsUnder(start, reference, frame, sample).length;
    if (!beats(hits, evenChance)) continue;
    // Two clusters give many more hits by chance, and as many again when one is moved a little.
    const controls = CONTROL_SHIFTS.map(
      ([x, y]) => pairsUnder({ ...start, to: [to[0] + x, to[1] + y] }, reference, frame, sample).length,
    );
    if (beats(hits, median(controls))) return { pairs: pairsUnder(start, reference, frame, reference.count), start };
  }
  return undefined;
}

function beats(hits: number, chance: number): boolean {
  return hits >= 3 + 3 * chance + 4 * Math.sqrt(chance);
}

function pairsUnder({ to, matrix }: LinearMap, { points }: Field, frame: Field, count: number): Pair[] {
  const pairs: Pair[] = [];
  for (let star = 0; star < count; star++) {
    const [x, y] = [to[0] + matrix[0] * points[2 * star], to[1] + matrix[3] * points[2 * star + 1]];
    const near = frame.index.within(x, y, STATIC_RADIUS);
    if (near.length > 0) pairs.push([star, Math.min(...near)]);
  }
  return pairs;
}

/** A variance, in square pixels. With a vaguer prediction, the motion would creep from tree to tree along a horizon. */
const SURE_MOTION = 0.2; // Test: a false pair that would steer the growth

/**
 * Stars near a pole, or all of them under a tiny drift, seem still and yet belong to the motion. Returns the still
 * pairs that lie where the motion puts them. Each of them makes the motion known a little further on.
 */
export function movingWithSky(
  { fit, jitter }: PairFinder,
  { reference, frame }: Fields,
  stayed: readonly Pair[],
): Set<Pair> {
  const noiseOf = ([star, partner]: Pair): number => reference.variance(star) + frame.variance(partner);
  const judge = (pair: Pair, uncertainty: number): 'moves' | 'stays' | 'unknown' => {
    fit.predict(...reference.place(pair[0]));
    if (!(fit.variance < uncertainty)) return 'unknown';
    const square = frame.squareDistance(pair[1], fit.x, fit.y);
    return square < 9 * (fit.variance + noiseOf(pair)) ? 'moves' : 'stays';
  };
  const verdicts = stayed.map((pair) => judge(pair, jitter));
  const moving = stayed.filter((_, i) => verdicts[i] === 'moves');
  // Then they are mostly hot pixels, and behind a cloud they would lead the motion to a standstill, one by one.
  if (verdicts.filter((verdict) => verdict === 'stays').length > moving.length) return new Set(moving);

  const joined = new Set<Pair>();
  for (let open = stayed, learnt = true; learnt; open = open.filter((pair) => !joined.has(pair))) {
    learnt = false;
    for (const pair of open) {
      if (judge(pair, SURE_MOTION) !== 'moves') continue;
      joined.add(pair);
      if (fit.variance < jitter) continue;
      fit.learn(...frame.place(pair[1]), noiseOf(pair) + jitter);
      learnt = true;
    }
  }
  return joined;
}
