// pnpm demo, then node tooling/demo/before-after.js: makes docs/images/before-after.jpg from the demo's night.
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { median } from '@rbf/core';
import { readImage } from '@rbf/io';
import sharp from 'sharp';

const root = join(import.meta.dirname, '..', '..');
/** The light with the satellite. It is dithered by a few dozen pixels, so it shows nearly the stack's field. */
const light = join(root, 'demo-output', 'night', 'lights', 'light_03.fits');
const stack = join(root, 'demo-output', 'result', 'stack.fits');
const picture = join(root, 'docs', 'images', 'before-after.jpg');
/** In pixels of the picture. */
const [PANE_WIDTH, GAP] = [600, 8];
/** In the camera's counts. Black lies this far under the sky, and a pixel this far over black is mid-grey. */
const [SHADOW, MIDTONE] = [70, 260];
const WHITE = 0xffff;

if (!existsSync(stack)) {
  console.error(`There is no ${stack}. Run pnpm demo first.`);
  process.exit(2);
}

/** One curve for both files. It starts from each one's own sky, since the raw light still holds the camera's bias. */
async function stretched(file, countsPerUnit) {
  const { width, height, channels } = (await readImage(file)).image;
  const counts = Float64Array.from(channels[0], (value) => value * countsPerUnit);
  const black = median(counts) - SHADOW;
  const bytes = Uint8Array.from(counts, (value) =>
    value > black ? (255 * (value - black)) / (value - black + MIDTONE) : 0,
  );
  return sharp(bytes, { raw: { width, height, channels: 1 } })
    .resize(PANE_WIDTH)
    .png()
    .toBuffer();
}

const panes = [await stretched(light, 1), await stretched(stack, WHITE)];
const { size } = await sharp(panes, { join: { across: 2, shim: GAP, background: 'white' } })
  .jpeg({ quality: 85, mozjpeg: true })
  .toFile(picture);
console.log(`Wrote ${picture} (${Math.round(size / 1000)} kB)`);
