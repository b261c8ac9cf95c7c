// Where the stars lie in the pictures that rbf, Siril and astroalign write.
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { detectStars } from '@rbf/detect';
import { readImage } from '@rbf/io';
import { simulateScene } from '@rbf/sky';
import { frameName, PROGRAMS, writeFrames } from '../programs.js';
import { withScratch } from '../scenes.js';

const SENSOR = { width: 3000, height: 2000 };
const DITHER = { pan: [0.02, -0.015], roll: 0.1 };
const SCENES = [
  ['Dither', 1500, { distortion: 0.004 }, DITHER],
  ['Meridian flip, decentred corrector', 1500, { distortion: 0.008, decentre: 0.15 }, { ...DITHER, roll: 180.3 }],
  ['70° lens on a tripod', 2500, { fieldOfView: 70, distortion: -0.02 }, { pan: [3, 1], roll: 2 }],
  ['150° fisheye', 2500, { fieldOfView: 150, fisheye: true }, { pan: [6, 2], roll: 5 }],
  [
    'Another rig, mirrored',
    1500,
    {},
    { fieldOfView: 3, roll: 40, mirrored: true, distortion: 0.01, filterScatter: 0.4 },
  ],
  ['30 stars, 3,000 hot pixels', 30, { hotPixels: 3000 }, DITHER],
];
/** The brightest unsaturated stars are measured, which keeps the noise of measuring them small. */
const MEASURED = { most: 200, leastFlux: 8000, mostFlux: 4e5 };
/** In pixels. A star with no counterpart this near is lost. */
const LOST = 10;

/** The distance within which 9 in 10 bright stars lie of their true places in the reference. */
async function offsetIn(file, scene) {
  if (!existsSync(file)) return 'refused';
  const { image } = await readImage(file);
  const { points: found } = detectStars(image);
  const [reference, frame] = [scene.stars(0), scene.stars(1)];
  const isWellInside = ({ points }, i) =>
    Math.min(points[2 * i], points[2 * i + 1], SENSOR.width - points[2 * i], SENSOR.height - points[2 * i + 1]) > 40;
  const offsets = [...frame.fluxes.keys()]
    .filter((i) => isWellInside(reference, i) && isWellInside(frame, i))
    .filter((i) => frame.fluxes[i] > MEASURED.leastFlux && frame.fluxes[i] < MEASURED.mostFlux)
    .sort((a, b) => frame.fluxes[b] - frame.fluxes[a])
    .slice(0, MEASURED.most)
    .map((i) => {
      let nearest = LOST;
      for (let j = 0; j < found.length; j += 2) {
        nearest = Math.min(
          nearest,
          Math.hypot(found[j] - reference.points[2 * i], found[j + 1] - reference.points[2 * i + 1]),
        );
      }
      return nearest;
    });
  const offset = offsets.sort((a, b) => a - b)[Math.floor(0.9 * (offsets.length - 1))];
  return offset < LOST ? offset.toFixed(2) : 'lost';
}

export default (report) =>
  withScratch(async (path) => {
    const rows = [];
    for (const [i, [name, stars, common, second]] of SCENES.entries()) {
      const scene = simulateScene({ stars, faintest: 3000, common: { ...SENSOR, ...common }, shots: [{}, second] });
      const frames = await writeFrames(path(`lights${i}`), scene);
      const row = { Scene: name };
      for (const [program, run] of Object.entries(PROGRAMS)) {
        row[program] = run(frames, path('work')) && (await offsetIn(join(path('work'), `r_${frameName(1)}`), scene));
      }
      rows.push(row);
    }
    report.note(
      `Pixels within which 9 in 10 bright stars lie of their true places. "lost" is over ${LOST}, yet written.`,
    );
    report.table(rows);
  });
