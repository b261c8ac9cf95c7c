import { findOverlaps } from '@rbf/match/internal';
import { seededRandom, simulateMosaic } from '@rbf/sky';
import { expect, test } from 'vitest';
import { fieldOf } from '../src/field.ts';
import { isPromising } from '../src/mosaic/follow-lead.ts';
import { QuadTable } from '../src/mosaic/quad-table.ts';
import { quadsOf } from '../src/mosaic/quads.ts';
import { findLeads } from '../src/mosaic/votes.ts';

const endsOf = (lists: Parameters<typeof findOverlaps>[0]) =>
  findOverlaps(lists)
    .map(({ first, second }) => [first, second].sort().join('-'))
    .sort();

test('panels that share 4% are joined to their neighbours by true pairs, though one is mirrored and binned', () => {
  const { lists, truth } = simulateMosaic({
    columns: 3,
    rows: 2,
    overlap: 0.04,
    stars: 1400,
    common: { distortion: 0.005 },
  });
  const points = lists[4].points.map((value, i) => (i % 2 ? value : 2999 - value) / 2);
  const changed = lists.with(4, { ...lists[4], points, width: 1500, height: 1000 });
  expect(endsOf(changed)).toEqual(expect.arrayContaining(['0-1', '0-3', '1-2', '1-4', '2-5', '3-4', '4-5']));
  for (const { first, second, source, target } of findOverlaps(lists)) {
    const wanted = truth(first, second);
    const isNear = (list: Float64Array, at: number, other: Float64Array, k: number) =>
      Math.hypot(list[at] - other[k], list[at + 1] - other[k + 1]) < 1.5;
    for (let at = 0; at < source.length; at += 2) {
      expect(
        wanted.source.some(
          (_, k) => k % 2 === 0 && isNear(source, at, wanted.source, k) && isNear(target, at, wanted.target, k),
        ),
      ).toBe(true);
    }
  }
});

test('repeated frames of a panel are each joined once, and other fields not at all', () => {
  const { lists } = simulateMosaic({ columns: 2, rows: 1, stars: 500 });
  const moved = (shift: number) => ({ ...lists[1], points: lists[1].points.map((value) => value + shift) });
  const strangers = [2, 3, 4].map((seed) => simulateMosaic({ seed, columns: 1, rows: 1 }).lists[0]);
  expect(endsOf([...lists, moved(7), moved(-11), ...strangers])).toEqual(['0-1', '1-2', '1-3']);
});

test('hot pixels do not lay panels on each other', () => {
  const random = seededRandom(5);
  const hot = Array.from({ length: 200 }, () => random.uniform(0, 2000));
  const lists = simulateMosaic({ columns: 3, rows: 1, stars: 600 }).lists.map(({ points, fluxes, width, height }) => ({
    ...{ width, height, points: Float64Array.of(...points, ...hot) },
    fluxes: Float64Array.of(...fluxes, ...hot.slice(100).map((value) => value / 100)),
  }));
  const overlaps = findOverlaps(lists);
  expect(overlaps.length).toBe(2);
  for (const { source, target } of overlaps) expect(Math.abs(source[0] - target[0])).toBeGreaterThan(2000);
});

test('the table finds exactly the quads that a search through all finds', () => {
  const random = seededRandom(6);
  const points = Float64Array.from({ length: 120 }, () => random.uniform(0, 1000));
  const [ours, ...filed] = Array.from({ length: 7 }, () => quadsOf([points.map((value) => value + random.normal())]));
  const [table, found, wanted] = [new QuadTable(), [], []];
  filed.forEach((quads, frame) => table.add(frame, quads));
  table.forEachAlike(ours, (...alike) => found.push(alike.join()));
  const [shapes, ...others] = [ours, ...filed].map((quads) => quads.shapes.map((value) => Math.round(1e4 * value)));
  others.forEach((theirs, frame) => {
    for (let a = 0; a < shapes.length; a += 4) {
      for (let b = 0; b < theirs.length; b += 4) {
        if ([0, 1, 2, 3].every((k) => Math.abs(shapes[a + k] - theirs[b + k]) <= 100))
          wanted.push([a / 4, frame, b / 4].join());
      }
    }
  });
  expect(wanted.length).toBeGreaterThan(500);
  expect(found.sort()).toEqual(wanted.sort());
});

test('a lead of five stars is promising if it is true, and not if chance made it', () => {
  const { lists, truth } = simulateMosaic({ columns: 2, rows: 1, common: { distortion: 0.005 } });
  const [first, second] = lists.map(fieldOf);
  const [source, target] = Object.values(truth(0, 1)).map((points) => points.slice(0, 10));
  expect(isPromising({ frame: 0, isStatic: false, source, target }, first, second)).toBe(true);

  const strangers = Array.from({ length: 12 }, (_, i) => simulateMosaic({ seed: i + 2, columns: 1, rows: 1 }).lists[0]);
  const [filed, table] = [strangers.map(({ points }) => quadsOf([points])), new QuadTable()];
  filed.forEach((quads, frame) => table.add(frame, quads));
  const leads = findLeads(table, filed, quadsOf([second.points]));
  expect(leads.length).toBeGreaterThan(0);
  expect(leads.filter((lead) => isPromising(lead, fieldOf(strangers[lead.frame]), second))).toEqual([]);
});
