// How a stack's time and memory grow with its frames and threads.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { ratio } from '../measure.js';
import { writeNight } from '../night.js';
import { RBF, runIn } from '../programs.js';
import { withScratch } from '../scenes.js';

const [FEW, MANY] = [9, 90];

export default (report) =>
  withScratch(async (path) => {
    const [night, work] = [path('night'), path('work')];
    const addLights = await writeNight(night);
    const command = (...flags) => [process.execPath, RBF, 'stack', night, '-o', work, ...flags];
    const stack = (frames, ...flags) => {
      const run = runIn(work, () => command(...flags));
      const stacked = JSON.parse(readFileSync(join(work, 'report.json'), 'utf8')).stacks[0].frames.length;
      if (stacked !== frames) throw new Error(`Only ${stacked} of ${frames} frames were stacked.`);
      return run;
    };
    await addLights(0, FEW);
    const few = stack(FEW);
    const crowded = stack(FEW, '--threads', '16');
    await addLights(FEW, MANY);
    const many = stack(MANY);

    report.note('Bayer frames of 24 megapixels, with darks, flats and biases. One run each.');
    const runs = { [`${FEW} lights`]: few, [`${FEW} lights on 16 threads`]: crowded, [`${MANY} lights`]: many };
    report.table(
      Object.entries(runs).map(([Night, run]) => ({ Night, Seconds: run.seconds, 'Peak MB': run.megabytes })),
    );
    report.targets([
      { name: 'Ten times the frames: time', value: many.seconds / few.seconds, atMost: 11 },
      { name: 'Ten times the frames: memory', value: ratio(many.megabytes, few.megabytes), atMost: 1.2 },
      { name: 'Peak MB', value: many.megabytes, atMost: 1900 },
    ]);
  });
