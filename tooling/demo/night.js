import { mkdir } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { writeImage } from '@rbf/io';
import { nightFiles, simulateScene } from '@rbf/sky';

/** Of darks, and as many of flats and of biases. */
const CALIBRATION_FRAMES = 5;

/** A refractor with a slightly decentred corrector. It dithers, flips at the meridian, and meets some cloud. */
export const NIGHT = [
  ['reference', {}],
  ['dither', { pan: [0.02, -0.015], roll: 0.1, fwhm: 3.2 }],
  ['dither, a satellite', { pan: [-0.04, 0.03], roll: 0.2, satellites: 1, fwhm: 2.9 }],
  ['drift, haze', { pan: [0.12, 0.06], roll: 0.4, transparency: 0.5, fwhm: 3.4 }],
  ['meridian flip', { pan: [0.03, 0.01], roll: 180.3, fwhm: 3.1 }],
  ['flip, a gust', { pan: [-0.02, 0.04], roll: 180.4, trail: 5 }],
  ['flip, cloud at one side', { pan: [0.05, -0.03], roll: 180.5, cloud: 0.3, fwhm: 3.5 }],
  ['flip', { pan: [-0.06, -0.02], roll: 180.5, cosmicRays: 30 }],
  ['flip', { pan: [0.01, -0.05], roll: 180.5, fwhm: 2.8 }],
  ['overcast', { roll: 180.6, transparency: 0, nebula: 0, skyLevel: 1500 }],
];

export const scene = simulateScene({
  stars: 1500,
  faintest: 1500,
  common: { width: 1800, height: 1200, distortion: 0.012, decentre: 0.1, hotPixels: 0, nebula: 150 },
  shots: NIGHT.map(([, shot]) => shot),
});

/** Writes lights, darks, flats and biases into subfolders. Returns the path of the first light. */
export async function writeNight(folder) {
  for (const { path, image, cards } of nightFiles(scene, CALIBRATION_FRAMES)) {
    await mkdir(dirname(join(folder, path)), { recursive: true });
    await writeImage(join(folder, path), image, { metadata: { cards } });
  }
  return join(folder, 'lights', 'light_01.fits');
}
