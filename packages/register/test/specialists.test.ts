import { expect, test } from 'vitest';
import { Specialists } from '../src/pool/specialists.ts';

test('a task that is slow to warm waits for its thread, unless the line or the session is long', () => {
  const specialists = new Specialists();
  expect(specialists.shouldWait('fitFrame', ['b'], 1)).toBe(false);
  specialists.note('fitFrame', 'a');
  specialists.note('read', 'a');
  expect(specialists.shouldWait('fitFrame', ['b'], 1)).toBe(true);
  expect(specialists.shouldWait('read', ['b'], 1)).toBe(false);
  expect(specialists.shouldWait('fitFrame', ['b'], 3)).toBe(false);
  expect([specialists.prefer('fitFrame', ['a', 'b']), specialists.prefer('read', ['b', 'a'])]).toEqual(['a', 'b']);
  for (let run = 0; run < 16; run++) specialists.note('fitFrame', 'a');
  expect(specialists.shouldWait('fitFrame', ['b'], 1)).toBe(false);
});

test('nothing waits for a thread that has ended', () => {
  const specialists = new Specialists();
  specialists.note('measureStars', 'a');
  specialists.forget('a');
  expect(specialists.shouldWait('measureStars', [], 1)).toBe(false);
});
