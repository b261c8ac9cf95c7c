import { expect, test } from 'vitest';
import { Affinity } from '../src/threads/affinity.ts';

test('a task that is slow to warm waits for its thread, however long the session, while no core stands idle', () => {
  const affinity = new Affinity(2);
  expect(affinity.shouldWait('fitFrame', ['cold'])).toBe(false);
  for (let run = 0; run < 1000; run++) {
    affinity.note('fitFrame', 'warm');
    affinity.noteStarved(0, 100 * run);
  }
  expect(affinity.shouldWait('learnLens', ['cold'])).toBe(true);
  expect(affinity.shouldWait('read', ['cold'])).toBe(false);
  expect(affinity.shouldWait('fitFrame', ['cold', 'warm'])).toBe(false);
});

test.each([
  [2, 1, 1000, 0],
  [2, 1, 2000, 1],
  [16, 10, 100, 5],
])('of %i cores, %i idle for %i ms warm %i more threads', (threads, cores, milliseconds, expected) => {
  const affinity = new Affinity(threads);
  affinity.note('fitFrame', 'warm');
  affinity.noteStarved(cores, 500);
  affinity.noteStarved(0, 500 + milliseconds);
  let warmed = 0;
  while (!affinity.shouldWait('fitFrame', ['cold'])) affinity.note('fitFrame', warmed++);
  expect(warmed).toBe(expected);
});

test('other tasks keep off a warm thread, as long as there is or can be another', () => {
  const affinity = new Affinity(2);
  affinity.note('fitFrame', 'warm');
  expect(affinity.prefer('fitFrame', ['cold', 'warm'], true)).toBe('warm');
  expect(affinity.prefer('read', ['cold', 'warm'], true)).toBe('cold');
  expect(affinity.prefer('read', ['warm'], true)).toBeUndefined();
  expect(affinity.prefer('read', ['warm'], false)).toBe('warm');
});

test('nothing waits for a thread that has ended', () => {
  const affinity = new Affinity(2);
  affinity.note('fitFrame', 'warm');
  affinity.forget('warm');
  expect(affinity.shouldWait('fitFrame', ['cold'])).toBe(false);
});
