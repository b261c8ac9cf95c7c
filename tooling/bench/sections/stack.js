// How a stack's time and memory grow with its frames and threads, and how much it reads.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, readFileSync, rmSync, statSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { writeImage } from '@rbf/io';
import { nightFiles } from '@rbf/sky';
import { ratio } from '../measure.js';
import { frameName, moved, RBF, runIn } from '../programs.js';
import { ordinaryNight, withScratch } from '../scenes.js';

const [FEW, MANY] = [9, 90];
const CALIBRATION_FRAMES = 3;

/** Writes masters' frames and `FEW` lights, and gives a function that adds the rest. */
async function writeNight(folder) {
  const write = (path, image, cards) => {
    mkdirSync(dirname(join(folder, path)), { recursive: true });
    return writeImage(join(folder, path), image, { metadata: { cards } });
  };
  const lights = [];
  for (const file of nightFiles(ordinaryNight({ bayer: 'RGGB', fwhm: 3.6, hotPixels: 0 }), CALIBRATION_FRAMES)) {
    if (file.path.startsWith('lights')) lights.push(file);
    else await write(file.path, file.image, file.cards);
  }
  return async (from, to) => {
    for (let i = from; i < to; i++) {
      const { image, cards } = lights[i % lights.length];
      const time = new Date(Date.UTC(2025, 0, 15, 20, i)).toISOString().slice(0, 19);
      const timed = cards.map((card) => (card.key === 'DATE-OBS' ? { ...card, value: time } : card));
      await write(join('lights', frameName(i)), moved(image, i), timed);
    }
  };
}

/** On Linux: the bytes that a command asks of its files, by the kernel's count. */
async function bytesRead(command) {
  if (process.platform !== 'linux') return undefined;
  const count = () => Number(/rchar: (\d+)/.exec(readFileSync('/proc/self/io', 'utf8'))[1]);
  const before = count();
  await once(spawn(command[0], command.slice(1), { stdio: 'ignore' }), 'exit');
  return count() - before;
}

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
    rmSync(work, { recursive: true });
    const read = await bytesRead(command());
    await addLights(FEW, MANY);
    const many = stack(MANY);

    report.note('Bayer frames of 24 megapixels, with darks, flats and biases. One run each.');
    const runs = { [`${FEW} lights`]: few, [`${FEW} lights on 16 threads`]: crowded, [`${MANY} lights`]: many };
    report.table(
      Object.entries(runs).map(([Night, run]) => ({ Night, Seconds: run.seconds, 'Peak MB': run.megabytes })),
    );
    const frameBytes = statSync(join(night, 'lights', frameName(0))).size;
    report.table([
      {
        [`Bytes read for ${FEW} lights and ${3 * CALIBRATION_FRAMES} other frames, in frames`]: ratio(read, frameBytes),
      },
    ]);
    report.targets([
      { name: 'Ten times the frames: time', value: many.seconds / few.seconds, atMost: 11 },
      { name: 'Ten times the frames: memory', value: ratio(many.megabytes, few.megabytes), atMost: 1.2 },
      { name: 'Peak MB', value: many.megabytes, atMost: 1900 },
    ]);
  });
