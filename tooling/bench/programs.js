// Whole programs, from files on disk to files on disk. Each registers a folder to its first frame.
import { spawnSync } from 'node:child_process';
import { linkSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { writeImage } from '@rbf/io';
import { findProgram, PYTHON } from '../config/needs.js';
import { available } from './measure.js';

export const RBF = join(import.meta.dirname, '..', '..', 'apps', 'cli', 'dist', 'main.js');

export const frameName = (index) => `light_${String(index + 1).padStart(5, '0')}.fits`;

/** Writes a scene's shots, and then all but the first again in turn, moved by whole pixels, until there are `count` frames. */
export async function writeFrames(folder, scene, count = scene.shots.length) {
  mkdirSync(folder, { recursive: true });
  const shots = scene.shots.map((_, i) => scene.expose(i));
  for (let i = 0; i < count; i++) {
    const image = i < shots.length ? shots[i] : moved(shots[1 + ((i - 1) % (shots.length - 1))], i);
    await writeImage(join(folder, frameName(i)), image);
  }
  return folder;
}

/** By even steps, which keep a Bayer pattern. What leaves at one edge comes back at the other. */
export function moved(image, turn) {
  const [samples] = image.channels;
  const step = 2 * (turn % 13) + 2 * Math.floor(turn / 13) * image.width;
  const shifted = new Uint16Array(samples.length);
  shifted.set(samples.subarray(step));
  shifted.set(samples.subarray(0, step), samples.length - step);
  return { ...image, channels: [shifted] };
}

/** Seconds on the clock and, where GNU time is installed, the peak memory in MB. `work` starts empty. */
export function runIn(work, prepare) {
  rmSync(work, { recursive: true, force: true });
  mkdirSync(work, { recursive: true });
  const command = prepare();
  const meter = process.platform === 'linux' && findProgram('time');
  const [program, ...rest] = meter ? [meter, '-f', '%M', '-o', join(work, 'peak'), ...command] : command;
  // The writing of an earlier run must not fall into this one.
  if (findProgram('sync')) spawnSync('sync');
  const start = performance.now();
  spawnSync(program, rest, { cwd: work, stdio: 'ignore' });
  const seconds = (performance.now() - start) / 1e3;
  const megabytes = meter ? readFileSync(join(work, 'peak'), 'utf8').trim().split('\n').at(-1) / 1024 : undefined;
  return { seconds, megabytes, written: readdirSync(work).filter((name) => /^r_light.*fits$/.test(name)).length };
}

const ASTROALIGN = `
import pathlib, sys, astroalign
from astropy.io import fits
files = sorted(pathlib.Path(sys.argv[1]).iterdir())
reference = fits.getdata(files[0]).astype("float32")
fits.writeto("r_" + files[0].name, reference)
for file in files[1:]:
    try:
        fits.writeto("r_" + file.name, astroalign.register(fits.getdata(file).astype("float32"), reference)[0])
    except Exception:
        pass
`;

/** Each gives undefined if its program is not installed. */
export const PROGRAMS = {
  rbf: (frames, work) =>
    runIn(work, () => [process.execPath, RBF, 'register', frames, '-r', join(frames, frameName(0)), '-o', work]),

  Siril(frames, work, { bayer = false } = {}) {
    if (!available('siril-cli')) return undefined;
    return runIn(work, () => {
      const start = bayer ? [`cd "${frames}"`, `convert light -debayer -out=${work}`, `cd "${work}"`] : [];
      if (!bayer) for (const name of readdirSync(frames)) linkSync(join(frames, name), join(work, name));
      const script = ['requires 1.0.0', 'setext fits', ...start, 'setref light_ 1', 'register light_', ''];
      writeFileSync(join(work, 'register.ssf'), script.join('\n'));
      return ['siril-cli', '-d', work, '-s', join(work, 'register.ssf')];
    });
  },

  astroalign: (frames, work) =>
    available('python:astroalign', 'python:astropy')
      ? runIn(work, () => [PYTHON, '-c', ASTROALIGN, frames])
      : undefined,
};

/** Jobs take turns, so that a change in the machine's load bears on all alike. Gives the run of each with the median time. */
export function inTurns(jobs, rounds = 3) {
  const runs = Array.from({ length: rounds }, () => jobs.map((job) => job()));
  return jobs.map((_, i) => runs.map((round) => round[i]).sort((a, b) => a?.seconds - b?.seconds)[rounds >> 1]);
}
