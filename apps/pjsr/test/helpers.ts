import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { detectStars } from '@rbf/detect';
import { readImage, writeImage } from '@rbf/io';
import { runScript } from '@rbf/pjsr';
import { simulateScene } from '@rbf/sky';
import { afterAll } from 'vitest';
import { sharedScratch } from '../../../tooling/config/testing.js';

const LOOP = `
  for (;; out = {}) {
    try { new Function(File.readTextFile(HERE + "/next.js"))(); } catch (e) { out.thrown = e.stack; }
    ImageWindow.windows.forEach(function (window) { window.forceClose(); });
    cout(JSON.stringify(out));
  }`;

/** A folder to run scripts in, which goes when the file's tests are over. Scripts run from dist/, so build first. */
export function workshop() {
  const folder = sharedScratch('rbf pjsr é ').replaceAll('\\', '/');

  function write(name, content) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), content);
    return `${folder}/${name}`;
  }

  async function runFile(path, args = [], options = {}) {
    const result = { stdout: '', stderr: '', error: undefined };
    const print = (text, stream) => (result[stream] += text);
    const settingsFile = join(folder, 'settings', 'settings.json');
    await runScript(path, { args, print, settingsFile, ...options }).catch((error) => (result.error = error));
    return result;
  }

  const run = (source, args, options) => runFile(write('script.js', source), args, options);

  const prelude = `var HERE = ${JSON.stringify(folder)}, out = {}; function failure(f) { try { f(); } catch (e) { return e.message; } }`;

  /** Runs a script that knows the folder as HERE, and gives what it put in `out`. `failure(f)` is what f throws. */
  async function observeAlone(source) {
    const { stdout, stderr, error } = await run(`${prelude}\n${source}\n;cout(JSON.stringify(out));`);
    if (error) throw error;
    return { ...JSON.parse(stdout), stderr };
  }

  const stop = new AbortController();
  afterAll(() => stop.abort());
  let stderr, answer, resume;

  /**
   * As `observeAlone`, in one script that lasts for the file's tests, since a new thread compiles all of rbf again.
   * The source can have no directives, and a warning that an earlier test drew is not repeated.
   */
  async function observe(source) {
    write('next.js', source);
    stderr = '';
    const answered = new Promise((resolve) => (answer = resolve));
    if (resume) resume();
    else {
      // The script waits in `cout` until the promise that this returns is resolved.
      const print = (text, stream) =>
        stream === 'stderr'
          ? (stderr += text)
          : new Promise((resolve) => ((resume = resolve), answer(JSON.parse(text))));
      void runFile(write('loop.js', prelude + LOOP), [], { print, signal: stop.signal }).then(({ error }) =>
        answer({ thrown: String(error) }),
      );
    }
    const { thrown, ...out } = await answered;
    if (thrown) throw new Error(thrown);
    return { ...out, stderr };
  }

  return { folder, write, run, runFile, observe, observeAlone };
}

/** Three frames through one bent lens, the last after a meridian flip, and one that cloud has emptied. */
export const scene = simulateScene({
  stars: 350,
  faintest: 4000,
  common: { width: 600, height: 400, fieldOfView: 3, distortion: 0.012, decentre: 0.2, hotPixels: 0 },
  shots: [{}, { pan: [0.3, 0.1], roll: 2 }, { pan: [-0.2, 0.2], roll: 181 }, { transparency: 0 }],
});

export async function writeFrames(folder) {
  mkdirSync(folder, { recursive: true });
  const metadata = { cards: [{ key: 'OBJECT', value: 'M 31' }] };
  for (const [i, name] of ['a', 'b', 'c', 'cloud'].entries()) {
    await writeImage(join(folder, `${name}.fits`), scene.expose(i), { metadata });
  }
}

/** For each point, the distance to the nearest of `others`. */
export function gaps(points, others) {
  return Array.from({ length: points.length / 2 }, (_, i) => {
    let least = Infinity;
    for (let j = 0; j < others.length; j += 2) {
      least = Math.min(least, Math.hypot(points[2 * i] - others[j], points[2 * i + 1] - others[j + 1]) || Infinity);
    }
    return least;
  }).sort((a, b) => a - b);
}

/** How far, in pixels, four in five of a result's bright stars lie from their true places in the reference. */
export async function misalignment(path, channel = 0) {
  const { image } = await readImage(path);
  const { points } = detectStars({ ...image, channels: [image.channels[channel]] });
  return gaps(points.subarray(0, 200), scene.stars(0).points)[80];
}
