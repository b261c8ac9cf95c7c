// How often rbf is fooled when several troubles meet in one frame. Nothing here is timed.
import { findRegistration, Refusal } from '@rbf/register';
import { rmsDistance, simulateScene } from '@rbf/sky';
import { hardScene } from '../hard-scenes.js';

const [FIRST_SEED, SCENES] = [3001, 400];
/** A result is wrong if its true error is over both this many pixels and this many times the expected one. */
const WRONG = { pixels: 0.5, factor: 5 };

function outcomeOf(options) {
  const scene = simulateScene(options);
  try {
    const { warp, quality, warnings } = findRegistration(scene.expose(1), scene.expose(0));
    const { source, target } = scene.truth(0, 1);
    const error = rmsDistance(warp.inverse(target), source);
    if (error <= Math.max(WRONG.pixels, WRONG.factor * quality.expectedError)) return 'Right';
    return warnings.length > 0 ? 'Wrong, with a warning' : 'Wrong, with none';
  } catch (error) {
    if (error instanceof Refusal) return 'Refused';
    throw error;
  }
}

export default function hardships(report) {
  const rows = new Map(
    ['No ground', 'Lamps that stay still', 'Lamps that move'].map((Scenes) => [
      Scenes,
      { Scenes, Right: 0, Refused: 0, 'Wrong, with a warning': 0, 'Wrong, with none': 0 },
    ]),
  );
  for (let seed = FIRST_SEED; seed < FIRST_SEED + SCENES; seed++) {
    const options = hardScene(seed);
    const lamps = options.shots[1].groundShift ? 'Lamps that move' : 'Lamps that stay still';
    rows.get(options.common.ground ? lamps : 'No ground')[outcomeOf(options)]++;
  }
  report.table([...rows.values()]);
}
