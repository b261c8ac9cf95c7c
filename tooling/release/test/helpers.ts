import { mkdirSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { writeImage } from '@rbf/io';
import { simulateScene } from '@rbf/sky';
import { onTestFinished } from 'vitest';

/** Outside the checkout, with a space in its name as on most users' machines, and gone after the test. */
export function emptyFolder() {
  const folder = mkdtempSync(join(tmpdir(), 'rbf release-'));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  return folder;
}

/** Writes `lights/0.fits` and so on. */
export async function writeLights(cwd, shots) {
  const scene = simulateScene({ stars: 80, faintest: 6000, common: { width: 420, height: 300 }, shots });
  mkdirSync(join(cwd, 'lights'));
  for (const i of shots.keys()) await writeImage(join(cwd, 'lights', `${i}.fits`), scene.expose(i));
}
