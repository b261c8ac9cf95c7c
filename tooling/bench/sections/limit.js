// A whole job beside the least that it could take, what the rest goes on, and how much of it only one core can do.
// NIGHT names a folder of FITS files, by default a simulated one. COMMAND is `stack`, the default, or `register`.
import { closeSync, openSync, readdirSync, readFileSync, readSync, rmSync, statSync, writeSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { join } from 'node:path';
import { readImage } from '@rbf/io';
import { readModel } from '@rbf/register';
import { bakeWarp, resample } from '@rbf/resample';
import { time } from '../measure.js';
import { writeNight } from '../night.js';
import { frameName, RBF, runIn } from '../programs.js';
import { withScratch } from '../scenes.js';

const { NIGHT, COMMAND = 'stack' } = process.env;
const MANY_CORES = 16;
const CHUNK = new Uint8Array(2 ** 18);
const STAGES = {
  Reading: /^read/,
  Calibrating: /^(calibrate|load|glance|prepareBatch|addBatch|findDefects)/,
  'Finding stars': /Peaks|scanRows|^measure/,
  Fitting: /^(fitFrame|learnLens|survey|bake|weigh)/,
  'Resampling and combining': /^(resample|combine)/,
  Writing: /^write/,
  'Claiming memory': /^touch/,
};

function fitsIn(folder) {
  const names = readdirSync(folder, { recursive: true }).filter((name) => name.endsWith('.fits'));
  return names.sort().map((name) => join(folder, name));
}

/** On Linux: the bytes that this process and those that it has waited for have asked of their files. */
function bytesRead() {
  return process.platform === 'linux' ? Number(/rchar: (\d+)/.exec(readFileSync('/proc/self/io', 'utf8'))[1]) : NaN;
}

function readAll(files) {
  for (const path of files) {
    const file = openSync(path, 'r');
    while (readSync(file, CHUNK) > 0);
    closeSync(file);
  }
}

function writeBytes(path, bytes) {
  const file = openSync(path, 'w');
  for (let left = bytes; left > 0;) left -= writeSync(file, CHUNK);
  closeSync(file);
  rmSync(path);
}

/** The mean time of resampling the second frame and the last but one, from memory to memory. */
async function resamplingTime(work, frames) {
  let total = 0;
  for (const { name, file } of [frames[1], frames.at(-2)]) {
    const [{ image }, { warp }] = await Promise.all([readImage(file), readModel(join(work, `${name}.rbf.json`))]);
    const baked = bakeWarp(warp, image);
    const into = resample(image, baked).channels;
    total += (await time(() => resample(image, baked, { into }), 3)).wall;
  }
  return total / 2;
}

/** The seconds for which 0, 1, 2, ... tasks were running. */
function secondsByTasks({ tasks, end }) {
  // Claiming memory fills the gaps, but does not shorten them.
  const changes = tasks
    .filter(({ name }) => name !== 'touchBand')
    .flatMap((task) => [
      [task.start, 1],
      [task.end, -1],
    ]);
  const seconds = [];
  let [last, running] = [0, 0];
  for (const [at, change] of [...changes.sort(([a], [b]) => a - b), [end, 0]]) {
    seconds[running] = (seconds[running] ?? 0) + at - last;
    [last, running] = [at, running + change];
  }
  return seconds;
}

export default (report) =>
  withScratch(async (path) => {
    const [night, work] = [NIGHT ?? path('night'), path('work')];
    if (!NIGHT) await (await writeNight(night))(0, 24);
    const inputs = fitsIn(night);
    const sizeOf = (files) => files.reduce((sum, file) => sum + statSync(file).size, 0);
    const reference = inputs.find((file) => file.endsWith(frameName(0))) ?? inputs[0];
    const run = (threads) => {
      readAll(inputs);
      process.env.TASK_LOG = path('tasks.json');
      const command = [RBF, COMMAND, night, '-r', reference, '-o', work, '--threads', `${threads}`];
      runIn(work, () => [process.execPath, '--import', new URL('../task-log.js', import.meta.url).href, ...command]);
      return JSON.parse(readFileSync(process.env.TASK_LOG, 'utf8'));
    };
    const crowded = COMMAND === 'stack' ? secondsByTasks(run(MANY_CORES)) : undefined;
    const before = bytesRead();
    const alone = run(1);
    const read = bytesRead() - before - sizeOf(inputs);

    const { frames } = JSON.parse(readFileSync(join(work, 'report.json'), 'utf8'));
    const used = frames.filter(({ status }) => status !== 'refused');
    const outputs = fitsIn(work).filter((file) => !file.includes('masters'));
    const least = {
      Reading: (await time(() => readAll(inputs), 2)).wall,
      Writing: outputs.length * (await time(() => writeBytes(path('bytes'), sizeOf(outputs) / outputs.length), 3)).wall,
      Resampling: used.length * (await resamplingTime(work, used)),
    };
    const cores = availableParallelism();
    report.note(
      `\`rbf ${COMMAND}\` on ${inputs.length} files, in seconds of one thread. The limit shares them among ${cores}.`,
    );
    report.table([{ ...least, Limit: (least.Reading + least.Writing + least.Resampling) / cores }]);
    const shares = Object.entries(STAGES).map(([stage, names]) => {
      const tasks = alone.tasks.filter(({ name }) => names.test(name));
      return [stage, Math.round((100 * tasks.reduce((sum, { start, end }) => sum + end - start, 0)) / alone.end)];
    });
    report.note(`On one thread it takes ${alone.end.toFixed(1)} s. In percent of that:`);
    report.table([{ ...Object.fromEntries(shares), Other: 100 - shares.reduce((sum, [, share]) => sum + share, 0) }]);
    if (!crowded) return;

    // Tasks that ran at once shared our cores, and would not have to share more.
    const predicted = crowded.reduce((sum, seconds, tasks) => sum + seconds * Math.min(1, cores / tasks), 0);
    const lightBytes = sizeOf(frames.map(({ file }) => file));
    report.table([{ [`Seconds on ${MANY_CORES} cores, from the tasks of ${MANY_CORES} threads`]: predicted }]);
    report.targets([
      { name: 'Serial share, in percent', value: (100 * (crowded[0] + crowded[1])) / alone.end, atMost: 5 },
      {
        name: 'Readings of each light, with the masters read back',
        value: (read - (sizeOf(inputs) - lightBytes)) / lightBytes,
        atMost: 2,
      },
    ]);
  });
