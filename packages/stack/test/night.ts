import { createHash } from 'node:crypto';
import { mkdirSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { readImage, writeImage } from '@rbf/io';
import { Registrar } from '@rbf/register';
import { nightFiles, simulateScene } from '@rbf/sky';
import { stackNight, type StackOptions } from '@rbf/stack';
import { afterAll } from 'vitest';
import { scratch } from '../../../tooling/config/testing.js';

export const SIZE = { width: 420, height: 300 };

export function dithered(count: number, shotOf = () => ({})) {
  return Array.from({ length: count }, (_, i) => ({
    pan: i ? [0.03 * Math.sin(2.4 * i), 0.03 * Math.cos(1.7 * i)] : [0, 0],
    roll: i % 3 === 2 ? 180 : 0,
    ...shotOf(i),
  }));
}

/** Writes a raw night into a new folder. `cardsOf` gives more cards for a light, or replaces some. */
export async function writeNight(shots, { calibration = 0, common = {}, cardsOf = () => ({}) } = {}) {
  const scene = simulateScene({ stars: 90, faintest: 6000, common: { ...SIZE, hotPixels: 0, ...common }, shots });
  const root = scratch();
  const [night, output] = [join(root, 'night'), join(root, 'out')];
  const lights: string[] = [];
  for (const { path, image, cards } of nightFiles(scene, calibration)) {
    const more = path.startsWith('lights') ? cardsOf(lights.push(join(night, path)) - 1) : {};
    const all = [
      ...cards.filter(({ key }) => !(key in more)),
      ...Object.entries(more).map(([key, value]) => ({ key, value })),
    ];
    mkdirSync(dirname(join(night, path)), { recursive: true });
    await writeImage(join(night, path), image, { metadata: { cards: all } });
  }
  return { root, night, output, lights, scene };
}

/** `stackNight` on warm threads. The plainest model keeps the tests quick. */
export function warmStacker() {
  const registrar = new Registrar({ threads: 2 });
  afterAll(() => registrar.close());
  return (night: string, options: StackOptions) => stackNight([night], { registrar, model: 'similarity', ...options });
}

export async function readStack(output: string, name = 'stack.fits') {
  const { image, metadata } = await readImage(join(output, name));
  return { ...image, header: Object.fromEntries(metadata.cards.map(({ key, value }) => [key, value])) };
}

export function digestOf(...path: string[]) {
  return createHash('sha1')
    .update(readFileSync(join(...path)))
    .digest('hex');
}

export function digestsOf(folder: string) {
  const files = readdirSync(folder, { recursive: true, withFileTypes: true }).filter((entry) => entry.isFile());
  return Object.fromEntries(files.map(({ parentPath, name }) => [join(parentPath, name), digestOf(parentPath, name)]));
}
