// What the session's lens gives to poor frames, and how the time to solve a mosaic grows with its panels.
import { warpFromJson } from '@rbf/core';
import { findRegistration, Refusal } from '@rbf/register';
import { describeRegistration, learnLens, registerLists, solveMosaic } from '@rbf/register/internal';
import { rmsDistance, seededRandom, simulateMosaic, simulateScene } from '@rbf/sky';
import { time } from '../measure.js';

const SENSOR = { width: 3000, height: 2000 };
const SESSIONS = 40;
const RICH_FRAMES = 5;
/** In pixels: the error of a poor frame's centroids. */
const POOR_ERROR = 0.05;

/** The brightest stars of a shot, as a detector would list them. */
function listOf(scene, shot, most, leastError, random) {
  const { points, fluxes } = scene.stars(shot);
  const isSeen = (i) =>
    [SENSOR.width, SENSOR.height].every((side, k) => points[2 * i + k] > 0 && points[2 * i + k] < side);
  const ids = [...fluxes.keys()]
    .filter(isSeen)
    .sort((a, b) => fluxes[b] - fluxes[a])
    .slice(0, most);
  const errors = ids.map((i) => Math.hypot(250 / fluxes[i], leastError));
  return {
    ...SENSOR,
    points: Float64Array.from(
      ids.flatMap((i, k) => [0, 1].map((axis) => points[2 * i + axis] + errors[k] * random.normal())),
    ),
    fluxes: Float64Array.from(ids, (i) => fluxes[i]),
    variances: Float64Array.from(errors, (error) => error ** 2),
  };
}

/** A poor frame after a flip, with and without the lens. In every other session no rich frame has seen the flip. */
function poorFrame(seed) {
  const random = seededRandom(seed, 20);
  const shot = (isFlipped) => ({
    pan: [0.02 * random.normal(), 0.02 * random.normal()],
    roll: 180 * isFlipped + 0.2 * random.normal(),
  });
  const common = { ...SENSOR, distortion: random.uniform(-0.01, 0.01), decentre: random.uniform(0.05, 0.3) };
  const rich = Array.from({ length: RICH_FRAMES }, (_, i) => shot(seed % 2 && i > 2));
  const scene = simulateScene({ seed, stars: 1000, common, shots: [{}, ...rich, shot(true)] });
  const [reference, ...frames] = [0, ...rich.map((_, i) => i + 1)].map((i) =>
    listOf(scene, i, Infinity, 0.015, random),
  );
  const records = frames.map((frame) => ({
    ...{ ...SENSOR, reference: SENSOR },
    ...describeRegistration(findRegistration(frame, reference), SENSOR, SENSOR),
  }));
  const poor = listOf(scene, RICH_FRAMES + 1, 5 + (seed % 7), POOR_ERROR, random);
  const { source, target } = scene.truth(0, RICH_FRAMES + 1);
  return [learnLens(records).optics, false].map((optics) => {
    try {
      const { warp, quality } = registerLists(poor, reference, { optics });
      return { error: rmsDistance(warp.map(source), target), expected: quality.expectedError };
    } catch (error) {
      if (error instanceof Refusal) return undefined;
      throw error;
    }
  });
}

function summary(name, results) {
  const found = results.filter(Boolean);
  const errors = found.map(({ error }) => error).sort((a, b) => a - b);
  return {
    'Frames of 5 to 11 stars': name,
    Refused: results.length - found.length,
    'Median error, px': errors[errors.length >> 1],
    'Worst, px': errors.at(-1),
    'Over 3 times the expected': found.filter(({ error, expected }) => error > 3 * expected).length,
  };
}

async function mosaicOf(columns, rows) {
  const { lists, truth } = simulateMosaic({ columns, rows, common: { distortion: 0.005, decentre: 0.1 } });
  const frames = lists.map((stars) => ({ stars }));
  let fits;
  const { wall } = await time(() => ({ fits } = solveMosaic(structuredClone(frames))), 3);
  const warps = fits.map((fit) => fit && warpFromJson(fit.warp));
  const seams = lists.flatMap((_, panel) => {
    if (panel % columns === 0 || !warps[panel] || !warps[panel - 1]) return [];
    const { source, target } = truth(panel - 1, panel);
    return [rmsDistance(warps[panel - 1].inverse(source), warps[panel].inverse(target))];
  });
  return {
    Panels: lists.length,
    Placed: 1 + warps.filter(Boolean).length,
    Time: wall,
    'Worst seam, px': Math.max(...seams),
  };
}

export default async function lens(report) {
  const results = Array.from({ length: SESSIONS }, (_, i) => poorFrame(i + 1));
  const rows = ['With the lens', 'Alone'].map((name, k) =>
    summary(
      name,
      results.map((pair) => pair[k]),
    ),
  );
  report.table(rows);
  const [ten, hundred] = [await mosaicOf(5, 2), await mosaicOf(10, 10)];
  report.note('From star lists to described warps, with the search for overlaps. Panels of 1,000 stars share 10%.');
  report.table([ten, hundred]);
  report.targets([
    { name: 'Worst error of a poor frame, px', value: rows[0]['Worst, px'], atMost: 0.15 },
    { name: 'Panels placed, of 100', value: hundred.Placed, atLeast: 100 },
    { name: 'Ten times the panels: time', value: hundred.Time / ten.Time, atMost: 15 },
  ]);
}
