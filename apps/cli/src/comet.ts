import type { Comet, MovingObject } from '@rbf/register';
import { InvalidArgumentError, Option } from 'commander';
import type { Progress } from './progress.ts';
import { pixels } from './terminal.ts';

/** How many other moving objects are named. */
const LISTED = 10;

export function cometFlag(): Option {
  const description = 'line up on a comet or an asteroid: the one at X,Y in the reference, or the brightest';
  return new Option('--comet [x,y]', description).argParser((text) => {
    const place = text.split(',').map((part) => (part.trim() === '' ? NaN : Number(part)));
    if (place.length === 2 && place.every(Number.isFinite)) return place;
    throw new InvalidArgumentError('Give its place in pixels, as in 1520,884, or put --comet after the inputs.');
  });
}

/** Tells which object is followed, and how to choose another. */
export function narrateComet(progress: Progress): (comet: Comet) => void {
  return (comet) => cometLines(comet).forEach((line) => progress.say(line));
}

function cometLines(comet: Comet): string[] {
  const { seen, searched, scatter, others } = comet;
  const evidence = `It was seen in ${seen} of ${searched} frames searched, within ${pixels(scatter)} of its path.`;
  return [
    `Lining up on the object at ${placeOf(comet)} in the reference, which ${motionOf(comet)}. ${evidence}`,
    ...others
      .slice(0, LISTED)
      .map((other) => `Another object ${motionOf(other)}. For it, use --comet ${placeOf(other)}`),
  ];
}

function placeOf({ place }: MovingObject): string {
  return place.map(Math.round).join(',');
}

function motionOf({ travel, pixelsPerHour }: MovingObject): string {
  const round = (value: number): number => Number(value.toPrecision(3));
  return `moves ${round(travel)} px${pixelsPerHour === undefined ? '' : `, at ${round(pixelsPerHour)} px an hour`}`;
}
