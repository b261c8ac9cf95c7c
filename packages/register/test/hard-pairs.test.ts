// Seeded frames in which the matcher goes wrong without one of its constants, which names the case.
import { detectStars } from '@rbf/detect';
import { matchStars } from '@rbf/match';
import { simulateScene } from '@rbf/sky';
import { PointIndex } from '@rbf/spatial';
import { expect, test } from 'vitest';
import { hardScene } from '../../../tooling/bench/hard-scenes.js';
import { hardSession } from '../../../tooling/bench/hard-sessions.js';

test.each([
  ['five fat stars among hot pixels', hardSession(140).scene, 5, 0],
  ['a dozen stars over lamps', hardSession(39).scene, 8, 2],
  ['seventy stars over still lamps', hardScene(3003), 11, 6],
  ['a sky that bends beside the horizon', hardSession(21).scene, 22, 5],
  ['neighbours that a lens has moved', hardSession(125).scene, 34, 4],
  ['a false pair that would steer the growth', hardScene(3099), 100, 2],
])('%s', (_, options, leastTrue, mostFalse) => {
  const scene = simulateScene(options);
  const { source, target } = matchStars(detectStars(scene.expose(0)), detectStars(scene.expose(1)));
  const [ours, theirs] = [0, 1].map((shot) => scene.stars(shot).points.map((at) => at || -1e5));
  const index = new PointIndex(ours);
  const isTrue = (pair) =>
    index
      .within(source[2 * pair], source[2 * pair + 1], 2)
      .some((star) => Math.hypot(theirs[2 * star] - target[2 * pair], theirs[2 * star + 1] - target[2 * pair + 1]) < 2);
  const truePairs = [...Array(source.length / 2).keys()].filter(isTrue).length;
  expect(truePairs).toBeGreaterThan(leastTrue - 1);
  expect(source.length / 2 - truePairs).toBeLessThan(mostFalse + 1);
});
