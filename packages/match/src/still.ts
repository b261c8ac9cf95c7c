import { median } from '@rbf/core';
import type { Field, Link } from './field.ts';
import type { Start } from './predictor.ts';

/** In pixels. Trees sway and lamps flicker, so what stays still does not do so exactly. */
const STILL_RADIUS = 1.2;
/** In pixels. There are three, since the stars may have moved by just one of them. */
const CONTROL_SHIFTS = [
  [4, 1],
  [-3, 3],
  [-1, -4],
];

/** Sources that lie on the same part of the sensor in both lists. */
export interface Still {
  readonly links: readonly Link[];
  readonly start: Start;
}

/** The sources that did not move, if there are more than chance would give. A file may store the sensor flipped. */
export function findStill(reference: Field, frame: Field): Still | undefined {
  const { width, height } = reference.list;
  const sameSize =
    width !== undefined && height !== undefined && width === frame.list.width && height === frame.list.height;
  // A sample of the brightest is enough to tell which way up the sensor is.
  const sample = Math.min(reference.count, 1000);
  const evenChance = sample * frame.meanDensity * Math.PI * STILL_RADIUS ** 2;
  const ways = sameSize
    ? [
        [1, 1],
        [1, -1],
        [-1, 1],
        [-1, -1],
      ]
    : [[1, 1]];
  for (const [alongX, alongY] of ways) {
    const to = [alongX < 0 ? reference.bounds.right : 0, alongY < 0 ? reference.bounds.bottom : 0] as const;
    const start: Start = { from: [0, 0], to, turn: [alongX, 0, 0, alongY], doubt: 0.001 };
    const hits = linksUnder(start, reference, frame, sample).length;
    if (!beats(hits, evenChance)) continue;
    // Two clusters give many more hits by chance, and as many again when one is moved a little.
    const controls = CONTROL_SHIFTS.map(
      ([x, y]) => linksUnder({ ...start, to: [to[0] + x, to[1] + y] }, reference, frame, sample).length,
    );
    if (beats(hits, median(controls))) return { links: linksUnder(start, reference, frame, reference.count), start };
  }
  return undefined;
}

function beats(hits: number, chance: number): boolean {
  return hits >= 3 + 3 * chance + 4 * Math.sqrt(chance);
}

function linksUnder({ to, turn }: Start, { points }: Field, frame: Field, count: number): Link[] {
  const links: Link[] = [];
  for (let star = 0; star < count; star++) {
    const near = frame.index.within(
      to[0] + turn[0] * points[2 * star],
      to[1] + turn[3] * points[2 * star + 1],
      STILL_RADIUS,
    );
    if (near.length > 0) links.push([star, Math.min(...near)]);
  }
  return links;
}
