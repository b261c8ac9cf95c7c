import { createHash } from 'node:crypto';
import { mkdirSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import type { Image } from '@rbf/core';
import { type Card, writeImage } from '@rbf/io';
import {
  type FrameRecord,
  type RegisteredRecord,
  Registrar,
  registerSession,
  type SessionOptions,
} from '@rbf/register';
import { type SceneOptions, type Shot, simulateScene } from '@rbf/sky';
import { afterAll, expect } from 'vitest';
import { scratch } from '../../../tooling/config/testing.js';

export const SIZE = { width: 420, height: 300 };
export const DITHER: Partial<Shot>[] = [{}, { pan: [0.05, -0.03] }, { pan: [-0.04, 0.06], roll: 3 }];

export { scratch };

export function smallScene(shots = DITHER, options: Partial<SceneOptions> = {}) {
  return simulateScene({
    stars: 80,
    faintest: 6000,
    ...options,
    common: { ...SIZE, hotPixels: 5, ...options.common },
    shots,
  });
}

export async function save(path: string, image: Image, header: Record<string, Card['value']> = {}) {
  mkdirSync(dirname(path), { recursive: true });
  await writeImage(path, image, {
    metadata: { cards: Object.entries(header).map(([key, value]) => ({ key, value })) },
  });
  return path;
}

/** Writes light_1.fits and so on into a new folder, and names an output folder beside it. */
export async function night(scene = smallScene(), header = {}, root = scratch()) {
  const [lights, output] = [join(root, 'lights'), join(root, 'out')];
  const files = await Promise.all(
    scene.shots.map((_, i) => save(join(lights, `light_${i + 1}.fits`), scene.expose(i), header)),
  );
  return { root, lights, output, files, scene };
}

/** A session on warm threads. The plainest model keeps the tests that are not about fitting quick. */
export function warmSessions() {
  const registrar = new Registrar({ threads: 2 });
  afterAll(() => registrar.close());
  const run = (inputs: Parameters<typeof registerSession>[0], options: SessionOptions) =>
    registerSession(inputs, { registrar, model: 'similarity', ...options });
  return { registrar, run };
}

export function digests(folder: string) {
  const hash = (name: string) =>
    createHash('sha1')
      .update(readFileSync(join(folder, name)))
      .digest('hex');
  return Object.fromEntries(readdirSync(folder).map((name) => [name, hash(name)]));
}

export function registered(record: FrameRecord) {
  expect(record.reason).toBeNull();
  return record as RegisteredRecord;
}
