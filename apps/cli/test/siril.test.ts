import { spawnSync } from 'node:child_process';
import { mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { median } from '@rbf/core';
import { readImage, writeImage } from '@rbf/io';
import { simulateScene } from '@rbf/sky';
import { expect, test } from 'vitest';
import { available } from '../../../tooling/config/needs.js';
import { MAIN, runRbf, scratch } from '../../../tooling/config/testing.js';

async function folderWith(scene, nameOf) {
  const cwd = scratch('rbf siril ');
  for (const i of scene.shots.keys()) await writeImage(join(cwd, nameOf(i + 1)), scene.expose(i));
  return { cwd, rbf: (...words) => runRbf(words, cwd) };
}

function siril(cwd, ...commands) {
  writeFileSync(join(cwd, 'job.ssf'), ['requires 1.0.0', 'setext fit', ...commands, ''].join('\n'));
  // Siril saves its preferences, which must not be those of whoever runs the tests.
  const env = { ...process.env, XDG_CONFIG_HOME: cwd };
  const run = spawnSync('siril-cli', ['-d', cwd, '-s', join(cwd, 'job.ssf')], { encoding: 'utf8', env });
  expect(run.status, run.stdout).toBe(0);
}

/** The FWHM of the Gaussian whose light is as concentrated. The true flux also counts light that lands far off. */
function widthAt({ width, channels: [samples] }, starX, starY, flux) {
  const [star, ring] = [[], []];
  for (let y = Math.round(starY) - 11; y <= starY + 11; y++) {
    for (let x = Math.round(starX) - 11; x <= starX + 11; x++) {
      (Math.hypot(x - starX, y - starY) <= 7 ? star : ring).push(samples[y * width + x]);
    }
  }
  const sky = median(ring);
  const gain = samples instanceof Float32Array ? 65535 : 1;
  const squares = star.reduce((sum, value) => sum + (gain * (value - sky)) ** 2, 0);
  return (2.355 * flux) / Math.sqrt(4 * Math.PI * squares);
}

function cornerWidth(image, { points, fluxes }) {
  const widths = [...fluxes].flatMap((flux, i) => {
    const [x, y] = points.subarray(2 * i);
    const out = [x / image.width, y / image.height].map((share) => Math.abs(2 * share - 1));
    const isBrightButUnsaturated = flux > 20_000 && flux < 400_000;
    return isBrightButUnsaturated && out.every((share) => share > 0.6 && share < 0.95)
      ? [widthAt(image, x, y, flux)]
      : [];
  });
  expect(widths.length).toBeGreaterThan(10);
  // A homography can suit two corners and double the stars of the others, which a median would hide.
  return widths.reduce((sum, width) => sum + width) / widths.length;
}

test.runIf(available('siril-cli'))('Siril stacks our sequence, with sharper corners than its own', async () => {
  const shots = [{}, { pan: [0.02, 0.01] }, { roll: 180 }, { roll: 180, pan: [0.01, -0.02] }];
  const common = { width: 900, height: 600, distortion: 0.05, decentre: 0.2, hotPixels: 0 };
  const scene = simulateScene({ stars: 500, faintest: 8000, common, shots });
  const { cwd, rbf } = await folderWith(scene, (number) => `raw_${number}.fits`);
  const stack = (name) => `stack ${name}_light_ rej 3 3 -nonorm -out=${name}_stack`;
  siril(cwd, 'convert light_', 'setref light_ 1', 'register light_ -prefix=own_', stack('own'));
  expect(readdirSync(cwd).filter((name) => /^own_light.*fit$/.test(name))).toHaveLength(4);

  expect(rbf('register', 'light_.seq')).toMatchObject({ status: 0 });
  siril(cwd, stack('r'));
  const images = await Promise.all(
    ['r_stack', 'own_stack', 'light_00001'].map((name) => readImage(join(cwd, `${name}.fit`))),
  );
  const [ours, own, single] = images.map(({ image }) => cornerWidth(image, scene.stars(0)));
  console.log(
    `Corner FWHM: ${ours.toFixed(2)} px by rbf, ${own.toFixed(2)} by Siril, ${single.toFixed(2)} in one frame`,
  );
  expect(ours).toBeLessThan(0.9 * own);
  expect(ours).toBeLessThan(1.03 * single);
  // Siril has now rewritten the sequence, which is still ours to replace.
  expect(rbf('register', 'light_.seq')).toMatchObject({ status: 0 });
});

test.runIf(available('siril-cli') && process.platform !== 'win32')("the manual's lines end in a stack", async () => {
  const shots = [{}, { pan: [0.05, 0.02] }, { roll: 3 }];
  const scene = simulateScene({ stars: 80, faintest: 6000, common: { width: 420, height: 300, hotPixels: 5 }, shots });
  const cwd = scratch();
  mkdirSync(join(cwd, 'lights'));
  for (const i of shots.keys()) await writeImage(join(cwd, 'lights', `raw_${i}.fits`), scene.expose(i));
  const manual = readFileSync(join(import.meta.dirname, '..', '..', '..', 'docs', 'siril.md'), 'utf8');
  const lines = `rbf() { "${process.execPath}" "${MAIN}" "$@"; }\n${/```sh\n(.*?)```/s.exec(manual)[1]}`;
  const run = spawnSync('sh', ['-ec', lines], { cwd, encoding: 'utf8', env: { ...process.env, XDG_CONFIG_HOME: cwd } });
  expect(run.status, run.stdout + run.stderr).toBe(0);
  expect(readdirSync(cwd)).toContain('result.fit');
});
