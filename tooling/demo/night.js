import { mkdir } from 'node:fs/promises';
import { join } from 'node:path';
import { writeImage } from '@rbf/io';
import { simulateScene } from '@rbf/sky';

const FIRST_EXPOSURE = Date.UTC(2025, 0, 15, 22);
const MINUTES_APART = 20;

/** A refractor with a slightly decentred corrector. It dithers, flips at the meridian, and meets some cloud. */
export const NIGHT = [
  ['reference', {}],
  ['dither', { pan: [0.02, -0.015], roll: 0.1, fwhm: 3.2 }],
  ['dither, a satellite', { pan: [-0.04, 0.03], roll: 0.2, satellites: 1, fwhm: 2.9 }],
  ['drift, haze', { pan: [0.12, 0.06], roll: 0.4, transparency: 0.5, fwhm: 3.4 }],
  ['meridian flip', { pan: [0.03, 0.01], roll: 180.3, fwhm: 3.1 }],
  ['flip, a gust', { pan: [-0.02, 0.04], roll: 180.4, trail: 5 }],
  ['flip, cloud at one side', { pan: [0.05, -0.03], roll: 180.5, cloud: 0.3, fwhm: 3.5 }],
  ['overcast', { roll: 180.6, transparency: 0, nebula: 0, skyLevel: 1500 }],
];

export const scene = simulateScene({
  stars: 1500,
  faintest: 1500,
  common: { width: 1800, height: 1200, distortion: 0.012, decentre: 0.1, hotPixels: 400, nebula: 150 },
  shots: NIGHT.map(([, shot]) => shot),
});

/** Returns the files' paths. */
export async function writeNight(folder) {
  await mkdir(folder, { recursive: true });
  const files = NIGHT.map((_, i) => join(folder, `light_${String(i + 1).padStart(2, '0')}.fits`));
  for (const [i, file] of files.entries()) {
    const time = new Date(FIRST_EXPOSURE + i * MINUTES_APART * 60_000).toISOString().slice(0, 19);
    await writeImage(file, scene.expose(i), { metadata: { cards: [{ key: 'DATE-OBS', value: time }] } });
  }
  return files;
}
