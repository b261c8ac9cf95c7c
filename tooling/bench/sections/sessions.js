// How often a whole session is misjudged when the sensor, the mount and the weather all make trouble. Nothing here is timed.
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { warpFromJson } from '@rbf/core';
import { writeImage } from '@rbf/io';
import { Registrar, registerSession } from '@rbf/register';
import { rmsDistance, simulateScene } from '@rbf/sky';
import { hardSession } from '../hard-sessions.js';

/** Work on lower seeds, and leave these for the figures. */
const [FIRST_SEED, SESSIONS] = [Number(process.env.FIRST_SEED ?? 30001), Number(process.env.SESSIONS ?? 300)];
/** A result is wrong if its true error is over both this many pixels and this many times the expected one. */
const WRONG = { pixels: 0.5, factor: 5 };

const OUTCOMES = ['Right', 'Refused', 'Wrong, with a warning', 'Wrong, with none'];
/** The mishaps that a record's `flaw` should name. */
const FLAWS = ['doubled', 'trailed', 'defocused'];

function errorOf(record, scene, reference, frame) {
  const { source, target } = scene.truth(reference, frame);
  const warp = warpFromJson(record.warp);
  const { jolt } = scene.shots[frame];
  // Either image of a doubled star is a right one to line up.
  const images = jolt ? [target, target.map((at, i) => at + jolt[i % 2])] : [target];
  return Math.min(...images.map((image) => rmsDistance(warp.inverse(image), source)));
}

function outcomeOf({ status, expectedError, warnings }, error) {
  if (status !== 'registered') return status === 'refused' ? 'Refused' : 'Reference';
  if (error <= Math.max(WRONG.pixels, WRONG.factor * expectedError)) return 'Right';
  return warnings.length > 0 ? 'Wrong, with a warning' : 'Wrong, with none';
}

async function judgeSession(seed, registrar) {
  const { scene: options, troubles } = hardSession(seed);
  const scene = simulateScene(options);
  const folder = mkdtempSync(join(tmpdir(), 'rbf-sessions-'));
  try {
    const files = troubles.map((_, frame) => join(folder, `light_${frame}.fits`));
    for (const [frame, file] of files.entries()) await writeImage(file, scene.expose(frame));
    const { records, reference } = await registerSession(files, {
      output: join(folder, 'out'),
      images: false,
      registrar,
    });
    return records.map((record) => {
      const { status, file, expectedError, warnings, flaw } = record;
      const frame = files.indexOf(file);
      const error = status === 'registered' ? errorOf(record, scene, files.indexOf(reference.file), frame) : undefined;
      const trouble = troubles[frame] ?? 'none';
      return { seed, frame, trouble, outcome: outcomeOf(record, error), error, expectedError, warnings, flaw };
    });
  } finally {
    rmSync(folder, { recursive: true });
  }
}

export default async function sessions(report) {
  const registrar = new Registrar({ threads: 1 });
  const frames = [];
  try {
    for (let seed = FIRST_SEED; seed < FIRST_SEED + SESSIONS; seed++)
      frames.push(...(await judgeSession(seed, registrar)));
  } finally {
    await registrar.close();
  }
  describe(frames, report);
}

function describe(frames, report) {
  const count = (some, outcome) => some.filter((frame) => frame.outcome === outcome).length;
  const withTrouble = (name) => frames.filter(({ trouble }) => trouble === name);
  report.note(`${SESSIONS} sessions from seed ${FIRST_SEED}.`);
  report.table(
    [...new Set(frames.map(({ trouble }) => trouble))].sort().map((Mishap) => ({
      Mishap,
      ...Object.fromEntries(
        ['Reference', ...OUTCOMES].map((outcome) => [outcome, count(withTrouble(Mishap), outcome)]),
      ),
      'Given a flaw': withTrouble(Mishap).filter(({ flaw }) => flaw).length,
    })),
  );

  const registered = frames.filter(({ error }) => error !== undefined);
  const ratios = registered.map(({ error, expectedError }) => error / expectedError).sort((a, b) => a - b);
  const at = (share) => ratios[Math.round(share * (ratios.length - 1))];
  report.note(`The true error over the expected one, in the ${ratios.length} frames that were registered.`);
  report.table([{ '5%': at(0.05), Median: at(0.5), '95%': at(0.95), '99%': at(0.99) }]);
  for (const { seed, frame, error, expectedError, warnings } of registered) {
    if (error <= WRONG.pixels || warnings.length > 0) continue;
    const [real, stated] = [error, expectedError].map((pixels) => pixels.toPrecision(2));
    report.note(`No warning for frame ${frame} of seed ${seed}, which is ${real} px off and states ${stated}.`);
  }
  const flawed = frames.filter(({ trouble, outcome }) => FLAWS.includes(trouble) && outcome !== 'Refused');
  report.note(`${flawed.filter(({ flaw }) => !flaw).length} of ${flawed.length} flawed frames were not given a flaw.`);

  // A reference is right by definition, so it counts for nothing.
  const judged = frames.filter(({ outcome }) => outcome !== 'Reference');
  const sound = judged.filter(({ trouble }) => trouble === 'none');
  report.targets([
    { name: 'Wrong frames with no warning', value: count(judged, 'Wrong, with none'), atMost: 0 },
    {
      name: 'Share of frames that are wrong, with one',
      value: count(judged, 'Wrong, with a warning') / judged.length,
      atMost: 0.01,
    },
    { name: 'Share of sound frames refused', value: count(sound, 'Refused') / sound.length, atMost: 0.03 },
  ]);
}
