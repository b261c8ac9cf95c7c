import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { encodeImage } from '@rbf/io';
import { simulateScene } from '@rbf/sky';
import { vi } from 'vitest';
import { scratch } from '../../../tooling/config/testing.js';

export { scratch };

export function smallScene(shots, common = {}) {
  return simulateScene({
    stars: 80,
    faintest: 6000,
    common: { width: 420, height: 300, hotPixels: 5, ...common },
    shots,
  });
}

export function fitsBytes(image, header = {}) {
  return encodeImage(image, { metadata: { cards: Object.entries(header).map(([key, value]) => ({ key, value })) } });
}

export function put(path, bytes) {
  mkdirSync(dirname(path), { recursive: true });
  writeFileSync(path, bytes);
  return path;
}

/** The time limit is only there to end a hang. */
export function until(check) {
  return vi.waitFor(check, { timeout: 120_000, interval: 25 });
}
