import { expect, test } from 'vitest';
import { Affinity } from '../src/threads/affinity.ts';

test('a task that is slow to warm waits for its thread, unless the line or the session is long', () => {
  const affinity = new Affinity();
  expect(affinity.shouldWait('fitFrame', ['b'], 1)).toBe(false);
  affinity.note('fitFrame', 'a');
  affinity.note('read', 'a');
  expect(affinity.shouldWait('fitFrame', ['b'], 1)).toBe(true);
  expect(affinity.shouldWait('read', ['b'], 1)).toBe(false);
  expect(affinity.shouldWait('fitFrame', ['b'], 3)).toBe(false);
  expect([affinity.prefer('fitFrame', ['a', 'b']), affinity.prefer('read', ['b', 'a'])]).toEqual(['a', 'b']);
  for (let run = 0; run < 16; run++) affinity.note('fitFrame', 'a');
  expect(affinity.shouldWait('fitFrame', ['b'], 1)).toBe(false);
});

test('nothing waits for a thread that has ended', () => {
  const affinity = new Affinity();
  affinity.note('measureStars', 'a');
  affinity.forget('a');
  expect(affinity.shouldWait('measureStars', [], 1)).toBe(false);
});
