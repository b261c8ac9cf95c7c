// How the whole job grows with frames, pixels and stars.
import { ratio } from '../measure.js';
import { inTurns, PROGRAMS, writeFrames } from '../programs.js';
import { ordinaryNight, withScratch } from '../scenes.js';

const SMALL = { width: 1900, height: 1264 };
const SESSIONS = [
  ['12 frames of 24 megapixels, 7,000 stars', 12, {}],
  ['120 frames', 120, {}],
  ['2.4 megapixels, 3,000 stars', 12, { ...SMALL, stars: 3000 }],
  ['24 megapixels, 3,000 stars', 12, { stars: 3000 }],
  ['24 megapixels, 30,000 stars', 12, { stars: 30000 }],
];

export default (report) =>
  withScratch(async (path) => {
    const runs = [];
    for (const [i, [, frames, scene]] of SESSIONS.entries()) {
      const folder = await writeFrames(path(`lights${i}`), ordinaryNight(scene), frames);
      const [run] = inTurns([() => PROGRAMS.rbf(folder, path('work'))], frames > 12 ? 1 : 3);
      if (run.written !== frames) throw new Error(`Only ${run.written} of ${frames} frames were registered.`);
      runs.push(run);
    }
    report.table(runs.map((run, i) => ({ Session: SESSIONS[i][0], Seconds: run.seconds, 'Peak MB': run.megabytes })));
    const [short, long, small, sparse, crowded] = runs;
    report.targets([
      { name: 'Ten times the frames: time', value: long.seconds / short.seconds, atMost: 11 },
      { name: 'Ten times the frames: memory', value: ratio(long.megabytes, short.megabytes), atMost: 1.2 },
      { name: 'Ten times the pixels: time', value: sparse.seconds / small.seconds, atMost: 12 },
      { name: 'Ten times the stars: time', value: crowded.seconds / sparse.seconds, atMost: 12 },
    ]);
  });
