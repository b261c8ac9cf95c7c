import { median } from '@rbf/core';
import type { Member } from './combine/weigh-group.ts';
import type { CalibrationSet } from './plan/types.ts';

/** In pixels: frames that move less than this from one to the next keep the sensor's pattern in the same place. */
const LEAST_DITHER = 3;
/** Stars that end the night this many times as wide as they began it have lost their focus. */
const FOCUS_DRIFT = 1.25;
/** Short axis over long axis. Below this, stars look drawn out. */
const LEAST_ROUNDNESS = 0.8;
/** With fewer frames, one trail or one poor frame shows. */
const ENOUGH_FRAMES = 10;
/** The share of the lights that a night may lose without remark. */
const MOST_LOST = 0.2;

/** What would make the next night better, the most useful first. */
export function adviceFor(members: readonly Member[], leftOut: number, sets: readonly CalibrationSet[]): string[] {
  const lacks = (step: 'dark' | 'flat'): boolean =>
    members.some(({ light }) => !sets[light.set][step] && !sets[light.set].calibrated);
  const steps = members
    .slice(1)
    .map(({ centre: [x, y] }, i) => Math.hypot(x - members[i].centre[0], y - members[i].centre[1]));
  // Many observers dither only every third frame.
  const dither = steps.sort((a, b) => a - b)[Math.floor(0.8 * steps.length)];
  const third = Math.floor(members.length / 3);
  const [first, last] = [members.slice(0, third), members.slice(-third)].map((part) =>
    median(part.map(({ brightness }) => brightness.fwhm)),
  );
  const roundness = median(members.map(({ record }) => record.roundness ?? 1));
  return [
    lacks('flat') && 'Take flats. They remove dark corners and the shadows of dust, which no stacking can.',
    lacks('dark') &&
      'Take darks at the same exposure, gain and temperature. They remove amplifier glow and warm pixels.',
    dither < LEAST_DITHER && "Dither by 10 pixels or so between frames. The sensor's own pattern then averages away.",
    third >= 2 &&
      last > FOCUS_DRIFT * first &&
      `Stars grew from ${first.toFixed(1)} to ${last.toFixed(1)} px. Focus again as the night cools.`,
    roundness < LEAST_ROUNDNESS && 'Stars are elongated in most frames. Check the tracking, or take shorter exposures.',
    leftOut > MOST_LOST * (leftOut + members.length) &&
      `${leftOut} of ${leftOut + members.length} lights were left out. The reason for each shows whether cloud or your equipment was the cause.`,
    members.length < ENOUGH_FRAMES &&
      `Take more frames. ${4 * members.length} would halve the noise of these ${members.length}.`,
  ].filter((line) => line !== false);
}
