import { spawnSync } from 'node:child_process';
import { EventEmitter, once } from 'node:events';
import { linkSync, mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { watchFolder } from '@rbf/bridge';
import { median } from '@rbf/core';
import { writeImage } from '@rbf/io';
import { simulateScene } from '@rbf/sky';
import { available, ratio, time } from '../measure.js';

/** V8 enlarges its heaps to their full size during the first frames. They are shown, and growth is judged after them. */
const SETTLING = 300;
const LONG_NIGHT = SETTLING + 500;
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
    { Until: 'rbf has written the registered frame', Clock: typical('ready'), CPU: typical('readyCpu') },
    { Until: 'rbf has also written the stack and its preview', Clock: typical('stacked'), CPU: typical('stackedCpu') },
    { Until: `Siril's register, a frame of ${LARGE_FRAMES}`, Clock: siril, CPU: 'not measured' },
  ]);
  report.targets([
    { name: 'Memory of frames 701-800 over that of 301-400', value: memory(700) / memory(SETTLING), atMost: 1.05 },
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

/** Puts each frame into a watched folder once the one before is in the stack. */
async function feed(root, count, fileOf) {
  const [folder, events, stop] = [join(root, 'in'), new EventEmitter(), new AbortController()];
  mkdirSync(folder);
  const onEvent = (event) => events.emit(event.record?.reason ? 'error' : event.type, event.record?.reason);
  const running = watchFolder(folder, { output: join(root, 'out'), page: { port: 0 }, signal: stop.signal, onEvent });
  const next = (type) => Promise.race([once(events, type), running]);
  const results = [];
  try {
    await next('started');
    for (let i = 0; i < count; i++) {
      const file = await fileOf(i);
      const [start, used] = [performance.now(), process.cpuUsage()];
      const spent = () => [
        (performance.now() - start) / 1e3,
        (process.cpuUsage(used).user + process.cpuUsage(used).system) / 1e6,
      ];
      linkSync(file, join(folder, `${i}.fit`));
      const [[ready, readyCpu], [stacked, stackedCpu]] = await Promise.all(
        ['frame', 'stack'].map((type) => next(type).then(spent)),
      );
      results.push({ ready, readyCpu, stacked, stackedCpu, megabytes: process.memoryUsage.rss() / 2 ** 20 });
    }
  } finally {
    stop.abort();
    await running;
  }
  return results;
}
