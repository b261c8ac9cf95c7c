import { mkdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { type Card, writeImage } from '@rbf/io';
import { registerSession } from '@rbf/register';
import { startReport } from '@rbf/report';
import { type Shot, simulateScene } from '@rbf/sky';

export { sharedScratch } from '../../../tooling/config/testing.js';

/** Registers simulated frames to the first, through a lens that a homography cannot follow. */
export async function registerNight(root: string, shots: Record<string, Partial<Shot>>, cards: Card[] = []) {
  const common = { width: 640, height: 440, hotPixels: 0, distortion: 0.03, decentre: 0.2 };
  const scene = simulateScene({ stars: 200, faintest: 12_000, common, shots: Object.values(shots) });
  const [lights, output] = [join(root, 'lights'), join(root, 'out')];
  const files = Object.keys(shots).map((name) => join(lights, name));
  mkdirSync(lights, { recursive: true });
  for (const [i, file] of files.entries()) {
    const time = { key: 'DATE-OBS', value: `2025-01-15T22:${10 + i}:00` };
    await writeImage(file, scene.expose(i), { metadata: { cards: [time, ...cards] } });
  }
  const report = await startReport(output);
  const { records } = await registerSession(files, {
    output,
    reference: files[0],
    threads: 1,
    onFrame: report.onFrame,
  });
  return { lights, output, records, report };
}

/** The blocks of data in a page, by id. */
export function blocksOf(path: string) {
  const blocks = readFileSync(path, 'utf8').matchAll(/<script type="application\/json" id="(.+?)">(.*?)<\/script>/g);
  return Object.fromEntries([...blocks].map(([, id, json]) => [id, JSON.parse(json)]));
}
