import { expect, test } from 'vitest';
import { Affinity } from '../src/threads/affinity.ts';

const queueOf = (...tasks) => tasks.map((task) => ({ task }));

test('a task that is slow to warm waits for its thread, unless the line or the session is long', () => {
  const affinity = new Affinity();
  const alone = queueOf('fitFrame', 'read', 'read', 'read');
  expect(affinity.shouldWait('fitFrame', ['cold'], alone)).toBe(false);
  affinity.note('fitFrame', 'warm');
  expect(affinity.shouldWait('learnLens', ['cold'], alone)).toBe(true);
  expect(affinity.shouldWait('read', ['cold'], alone)).toBe(false);
  expect(affinity.shouldWait('fitFrame', ['cold', 'warm'], alone)).toBe(false);
  expect(affinity.shouldWait('fitFrame', ['cold'], queueOf('fitFrame', 'learnLens', 'fitFrame'))).toBe(false);
  for (let run = 0; run < 100; run++) affinity.note('fitFrame', 'warm');
  expect(affinity.shouldWait('fitFrame', ['cold'], alone)).toBe(false);
});

test('other tasks keep off a warm thread, as long as there is or can be another', () => {
  const affinity = new Affinity();
  affinity.note('fitFrame', 'warm');
  expect(affinity.prefer('fitFrame', ['cold', 'warm'], true)).toBe('warm');
  expect(affinity.prefer('read', ['cold', 'warm'], true)).toBe('cold');
  expect(affinity.prefer('read', ['warm'], true)).toBeUndefined();
  expect(affinity.prefer('read', ['warm'], false)).toBe('warm');
});

test('nothing waits for a thread that has ended', () => {
  const affinity = new Affinity();
  affinity.note('fitFrame', 'warm');
  affinity.forget('warm');
  expect(affinity.shouldWait('fitFrame', ['cold'], queueOf('fitFrame'))).toBe(false);
});
