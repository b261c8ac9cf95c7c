// How often a whole session is misjudged when the sensor, the mount and the weather all make trouble. Nothing here is timed.
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { warpFromJson } from '@rbf/core';
import { writeImage } from '@rbf/io';
import { Registrar, registerSession } from '@rbf/register';
import { rmsDistance, simulateScene } from '@rbf/sky';
import { hardSession } from '../hard-sessions.js';

/** Work on seeds under 1000, and leave these for the figures. */
const [FIRST_SEED, SESSIONS] = [Number(process.env.FIRST_SEED ?? 5001), Number(process.env.SESSIONS ?? 300)];
/** A result is wrong if its true error is over both this many pixels and this many times the expected one. */
const WRONG = { pixels: 0.5, factor: 5 };

function outcomeOf(record, scene, reference, frame) {
  if (record.status === 'refused') return 'Refused';
  const { source, target } = scene.truth(reference, frame);
  const warp = warpFromJson(record.warp);
  // Either image of a doubled star is a right one to line up.
  const images = [[0, 0], scene.shots[frame].jolt ?? [0, 0]].map((jolt) => target.map((at, i) => at + jolt[i % 2]));
  const error = Math.min(...images.map((image) => rmsDistance(warp.inverse(image), source)));
  if (error <= Math.max(WRONG.pixels, WRONG.factor * record.expectedError)) return 'Right';
  return record.warnings.length > 0 ? 'Wrong, with a warning' : 'Wrong, with none';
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
    return records.flatMap((record) => {
      const frame = files.indexOf(record.file);
      if (record.status === 'reference') return [];
      return [
        {
          seed,
          frame,
          trouble: troubles[frame],
          outcome: outcomeOf(record, scene, files.indexOf(reference.file), frame),
        },
      ];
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
  const count = (some, outcome) => some.filter((frame) => frame.outcome === outcome).length;
  const sound = frames.filter(({ trouble }) => !trouble);
  const outcomes = ['Right', 'Refused', 'Wrong, with a warning', 'Wrong, with none'];
  report.table(
    Object.entries({ Sound: sound, Spoilt: frames.filter(({ trouble }) => trouble) }).map(([Frames, some]) => ({
      Frames,
      ...Object.fromEntries(outcomes.map((outcome) => [outcome, count(some, outcome)])),
    })),
  );
  const silent = frames.filter(({ outcome }) => outcome === 'Wrong, with none');
  for (const { seed, frame } of silent) report.note(`Wrong with no warning: frame ${frame} of seed ${seed}.`);
  report.targets([
    { name: 'Wrong frames with no warning', value: silent.length, atMost: 0 },
    {
      name: 'Share of frames that are wrong, with one',
      value: count(frames, outcomes[2]) / frames.length,
      atMost: 0.01,
    },
    { name: 'Share of sound frames refused', value: count(sound, 'Refused') / sound.length, atMost: 0.03 },
  ]);
}
