import { join } from 'node:path';
import { findLastNight } from '@rbf/bridge/internal';
import { expect, test } from 'vitest';
import { StopClock } from '../src/watch/stop-clock.ts';
import { put, scratch } from './helpers.ts';

/** The second at which a watcher that was asked at 0 stops taking frames, if they come at these seconds. */
function endOf(request, arrivals) {
  const clock = new StopClock();
  for (let second = -1000; ; second++) {
    if (second >= 0) clock.hear(request, 1000 * second);
    if (clock.isPast(1000 * second)) return second;
    if (arrivals.includes(second)) clock.noteArrival(1000 * second);
  }
}

test.each([
  ['a plain stop does not wait', 'now', [-180, 25], 6],
  ['a slow save is waited for', 'at-sequence-end', [-180, 25], 31],
  ['so is a queue of short exposures', 'at-sequence-end', [-9, 1, 11, 21], 37],
  ['a frame that never comes is given up', 'at-sequence-end', [-180], 61],
  ['and so is a sequence that goes on', 'at-sequence-end', Array.from({ length: 50 }, (_, i) => 4 * i), 61],
])('%s', (_, request, arrivals, end) => {
  expect(endOf(request, arrivals)).toBe(end);
});

test("the last night's folders are those above its lights", async () => {
  const entry = (file, time) => ({
    file,
    time,
    stamp: '',
    fingerprint: '',
    target: 'a',
    group: 'b',
    name: 'c',
    filter: '',
    colour: false,
  });
  const frames = [
    entry(join('/n', '6', 'LIGHT', 'a.fits'), '2026-03-07T01:00:00'),
    entry(join('/n', '7', 'LIGHT', 'Ha', 'a.fits'), '2026-03-07T21:00:00'),
    entry(join('/n', 'other', 'a.fits'), '2026-03-08T04:00:00'),
  ];
  const output = scratch();
  expect(await findLastNight(output)).toBeUndefined();
  put(join(output, 'watch.json'), JSON.stringify({ version: 1, targets: [{ name: 'a', folder: 'a' }], frames }));
  expect(await findLastNight(output)).toEqual({ date: '2026-03-07', folders: [join('/n', '7'), join('/n', 'other')] });
});
