// pnpm demo, then node tooling/demo/picture.js: makes docs/images/report.png from the demo's report.
import { existsSync, mkdirSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { pathToFileURL } from 'node:url';
import sharp from 'sharp';
import { withPage } from '../config/browser.js';

const root = join(import.meta.dirname, '..', '..');
const report = join(root, 'demo-output', 'result', 'report.html');
const picture = join(root, 'docs', 'images', 'report.png');
/** The first frame after the meridian flip. */
const FLIPPED = 'light_05.fits';
const WIDTH = 1200;

if (!existsSync(report)) {
  console.error(`There is no ${report}. Run pnpm demo first.`);
  process.exit(2);
}

/** From the verdict to the first row of maps. A still picture cannot blink, so it shows the overlay. */
async function capture(page) {
  await page.getByRole('button', { name: FLIPPED }).click();
  await page.evaluate('scrollTo(0, 0)');
  await page.getByRole('button', { name: 'Overlay' }).click();
  const { y, height } = await page.locator('#drawings figure').first().boundingBox();
  return page.screenshot({ fullPage: true, clip: { x: 0, y: 0, width: WIDTH, height: y + height + 12 } });
}

const options = { viewport: { width: WIDTH, height: 900 }, colorScheme: 'dark' };
const screenshot = await withPage(pathToFileURL(report), capture, options);
mkdirSync(dirname(picture), { recursive: true });
// A palette makes the file a third of the size.
const { size } = await sharp(screenshot).png({ palette: true, dither: 0.5 }).toFile(picture);
console.log(`Wrote ${picture} (${Math.round(size / 1000)} kB)`);
