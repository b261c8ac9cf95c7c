import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { linkSync, mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { median } from '@rbf/core';
import { writeImage } from '@rbf/io';
import { simulateScene } from '@rbf/sky';
import { available, ratio, time } from '../measure.js';

const MAIN = join(import.meta.dirname, '..', '..', '..', 'apps', 'cli', 'dist', 'main.js');
/** Loaded into the watcher, to say what it has used: no other way works on every system. */
const METER = `data:text/javascript,process.on('message', () =>
  process.send({ ...process.cpuUsage(), bytes: process.memoryUsage.rss() }))`;
const LONG_NIGHT = 500;
const LARGE_FRAMES = 12;
/** Frames that are not timed: the reference, and those during which the code is compiled. */
const WARM_UP = 3;
/** Exposures are slow to simulate, so a few are used in turn. */
const SHOTS = [{}, { pan: [0.02, 0.01] }, { pan: [-0.01, 0.02], roll: 0.2 }, { pan: [0.01, -0.02], roll: -0.1 }];

export default async function watch(report) {
  const night = await inScratch(longNight);
  const memory = (first) => median(night.slice(first, first + 100).map(({ megabytes }) => megabytes));
  report.note(`${LONG_NIGHT} frames of 900 x 600, one after another. Median resident memory:`);
  const hundreds = Array.from({ length: LONG_NIGHT / 100 }, (_, i) => 100 * i);
  report.table(hundreds.map((first) => ({ Frames: `${first + 1}-${first + 100}`, MB: memory(first) })));

  const { frames, siril } = await inScratch(largeFrames);
  const typical = (field) => median(frames.slice(WARM_UP).map((frame) => frame[field]));
  report.note('A warm frame of 24 megapixels, in seconds from when its file appears:');
  report.table([
    { Until: 'rbf has written the registered frame', Seconds: typical('ready') },
    { Until: 'rbf has also written the stack and its preview', Seconds: typical('stacked') },
    { Until: `Siril's register, a frame of ${LARGE_FRAMES}`, Seconds: siril },
  ]);
  report.note(`In all it takes ${typical('cpu').toFixed(2)} s of CPU time, in ${Math.round(typical('megabytes'))} MB.`);
  report.targets([
    { name: 'Memory of frames 401-500 over that of 101-200', value: memory(400) / memory(100), atMost: 1.05 },
    { name: "Time until a frame is ready, over Siril's", value: ratio(typical('ready'), siril), atMost: 1 },
  ]);
}

async function inScratch(job) {
  const root = mkdtempSync(join(tmpdir(), 'rbf-bench-'));
  return job(root).finally(() => rmSync(root, { recursive: true, force: true }));
}

function longNight(root) {
  const write = camera(root, { stars: 300, common: { width: 900, height: 600 } });
  return feed(root, LONG_NIGHT, write);
}

async function largeFrames(root) {
  const write = camera(root, { stars: 6000, common: { width: 6000, height: 4000 } });
  const files = [];
  for (let i = 0; i < LARGE_FRAMES; i++) files.push(await write(i));
  const frames = await feed(root, LARGE_FRAMES, (i) => files[i]);
  if (!available('siril-cli')) return { frames };
  writeFileSync(join(root, 'job.ssf'), 'requires 1.0.0\nsetext fit\nsetref light_ 1\nregister light_\n');
  const { wall } = await time(() => {
    const env = { ...process.env, XDG_CONFIG_HOME: root };
    const { status } = spawnSync('siril-cli', ['-d', root, '-s', join(root, 'job.ssf')], { stdio: 'ignore', env });
    if (status !== 0) throw new Error('Siril could not register the frames.');
  }, 1);
  return { frames, siril: wall / LARGE_FRAMES };
}

/** Gives a function that writes frame number i, and returns its path. */
function camera(root, options) {
  const scene = simulateScene({ ...options, shots: SHOTS });
  const images = SHOTS.map((_, shot) => scene.expose(shot));
  return async (i) => {
    const path = join(root, `light_${String(i + 1).padStart(5, '0')}.fit`);
    const cards = [{ key: 'DATE-OBS', value: new Date(Date.UTC(2026, 2, 7, 20, i)).toISOString().slice(0, -1) }];
    await writeImage(path, images[i % images.length], { metadata: { cards } });
    return path;
  };
}

/** Puts each frame into the folder of `rbf watch` once the one before is in the stack. */
async function feed(root, count, fileOf) {
  mkdirSync(join(root, 'in'));
  const words = ['--import', METER, MAIN, 'watch', 'in', '-o', 'out', '--port', '0'];
  const watcher = spawn(process.execPath, words, { cwd: root, stdio: ['ignore', 'ignore', 'pipe', 'ipc'] });
  const ended = once(watcher, 'exit');
  const lines = createInterface({ input: watcher.stderr })[Symbol.asyncIterator]();
  const meter = async () => {
    const clock = performance.now() / 1e3;
    watcher.send('');
    const [{ user, system, bytes }] = await once(watcher, 'message');
    return { clock, cpu: (user + system) / 1e6, megabytes: bytes / 2 ** 20 };
  };
  const hear = async (pattern) => {
    for (let line = ''; !pattern.test(line);) {
      line = (await lines.next()).value ?? 'rbf: ended';
      if (/refused|^rbf: /.test(line)) throw new Error(line);
    }
  };
  const results = [];
  try {
    await hear(/Started/);
    for (let i = 0; i < count; i++) {
      const file = await fileOf(i);
      const { cpu: cpuBefore } = await meter();
      const start = performance.now() / 1e3;
      linkSync(file, join(root, 'in', `${i}.fit`));
      await hear(/\.fit: /);
      const ready = performance.now() / 1e3 - start;
      await hear(/stack_/);
      const { clock, cpu, megabytes } = await meter();
      results.push({ ready, stacked: clock - start, cpu: cpu - cpuBefore, megabytes });
    }
  } finally {
    watcher.kill('SIGKILL');
    await ended;
  }
  return results;
}
