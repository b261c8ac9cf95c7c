import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { simulateScene } from '@rbf/sky';

/** A reference, a dithered frame and one after a meridian flip. Simulating is slow, so these stand for a whole night. */
export function ordinaryNight({ stars = 7000, ...common } = {}) {
  return simulateScene({
    stars,
    faintest: 1500,
    common: { width: 6000, height: 4000, distortion: 0.004, decentre: 0.1, hotPixels: 500, ...common },
    shots: [{}, { pan: [0.02, 0.01], roll: 0.2 }, { pan: [-0.01, 0.02], roll: 180.3 }],
  });
}

/** Calls `job` with a function that names paths in a scratch folder, which is removed afterwards. */
export async function withScratch(job) {
  const folder = mkdtempSync(join(tmpdir(), 'rbf-bench-'));
  try {
    return await job((name) => join(folder, name));
  } finally {
    rmSync(folder, { recursive: true });
  }
}
