// From raw frames to a stack drizzled at scale 2, beside Siril 1.4, whose program SIRIL names.
import { existsSync, linkSync, mkdirSync, mkdtempSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { writeImage } from '@rbf/io';
import { nightFiles, simulateScene } from '@rbf/sky';
import { ratio } from '../measure.js';
import { inTurns, RBF, runIn } from '../programs.js';

const LIGHTS = 24;
/** Each of darks, flats and biases. */
const CALIBRATION = 6;
const CAMERA = { width: 2400, height: 1600, fwhm: 1.5, distortion: 0.004, hotPixels: 0 };
const DROP = 0.7;

/** The steps of Siril's own script for drizzling. */
const SIRIL_SCRIPT = `requires 1.4.0
setext fits
stack bias_ rej 3 3 -nonorm -out=bias
calibrate flat_ -bias=bias
stack pp_flat_ rej 3 3 -norm=mul -out=flat
stack dark_ rej 3 3 -nonorm -out=dark
calibrate light_ -dark=dark -flat=flat -cc=dark
setref pp_light_ 1
register pp_light_ -drizzle -scale=2 -pixfrac=${DROP}
stack r_pp_light_ rej 3 3 -norm=addscale -output_norm -32b -out=stack
`;

async function writeNight(night) {
  const shots = Array.from({ length: LIGHTS }, (_, i) => ({
    pan: [0.005 * Math.sin(2.4 * i), 0.005 * Math.sin(1.7 * i)],
    roll: (2 * i < LIGHTS ? 0 : 180) + 0.2 * Math.sin(i * i),
  }));
  for (const { path, image, cards } of nightFiles(simulateScene({ stars: 2500, common: CAMERA, shots }), CALIBRATION)) {
    mkdirSync(dirname(join(night, path)), { recursive: true });
    await writeImage(join(night, path), image, { metadata: { cards } });
  }
}

function stackIn(work, prepare) {
  const run = runIn(work, prepare);
  if (!existsSync(join(work, 'stack.fits'))) throw new Error(`No stack was written to ${work}.`);
  return run;
}

export default async function drizzling(report) {
  const root = mkdtempSync(join(tmpdir(), 'rbf-drizzle-'));
  const [night, work] = [join(root, 'night'), join(root, 'work')];
  const siril = process.env.SIRIL;
  const flags = ['--drizzle', '--scale', '2', '--drop', String(DROP), '-r', join(night, 'lights', 'light_01.fits')];
  const prepareSiril = () => {
    for (const kind of readdirSync(night)) {
      for (const name of readdirSync(join(night, kind))) linkSync(join(night, kind, name), join(work, name));
    }
    writeFileSync(join(work, 'drizzle.ssf'), SIRIL_SCRIPT);
    return [siril, '-d', work, '-s', join(work, 'drizzle.ssf')];
  };
  try {
    await writeNight(night);
    const [ours, peer] = inTurns([
      () => stackIn(work, () => [process.execPath, RBF, 'stack', night, '-o', work, ...flags]),
      () => siril && stackIn(work, prepareSiril),
    ]);
    report.note(
      `${LIGHTS} lights of ${CAMERA.width} x ${CAMERA.height} pixels, and ${CALIBRATION} each of darks, flats and biases. The median of 3 rounds.`,
    );
    report.table(
      Object.entries({ rbf: ours, 'Siril 1.4': peer }).map(([Program, run]) => ({
        Program,
        Seconds: run?.seconds,
        'Peak MB': run?.megabytes,
      })),
    );
    report.targets([
      { name: "Drizzle at scale 2: speed over Siril's", value: ratio(peer?.seconds, ours.seconds), atLeast: 3 },
    ]);
  } finally {
    rmSync(root, { recursive: true, force: true });
  }
}
