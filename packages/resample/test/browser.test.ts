import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { expect, it, onTestFinished } from 'vitest';
import * as library from '@rbf/resample';
import { withPage } from '../../../tooling/config/browser.js';
import { available } from '../../../tooling/config/needs.js';

/** Runs in both places, so it uses nothing from outside. */
function render({ resample }) {
  const samples = Uint16Array.from({ length: 300 * 90 }, (_, i) => 1 + ((i * i) % 9973));
  const mosaic = { width: 300, height: 90, channels: [samples], bayer: 'GRBG' };
  const warp = { map: (points) => points.map((value, i) => value * (0.9 + value / 800) + 0.1 * points[i ^ 1]) };
  return resample(mosaic, warp, { conserveFlux: true }).channels.map((channel) => channel.join());
}

it.runIf(available('chromium'))(
  'gives the same pixels in a browser, from the built package with no bundler',
  async () => {
    const built = (name) => readFileSync(new URL(`../../${name}/dist/index.js`, import.meta.url), 'base64');
    const imports = Object.fromEntries(
      ['resample', 'spline'].map((name) => [`@rbf/${name}`, `data:text/javascript;base64,${built(name)}`]),
    );
    const folder = mkdtempSync(join(tmpdir(), 'rbf-resample-'));
    onTestFinished(() => rmSync(folder, { recursive: true }));
    writeFileSync(join(folder, 'page.html'), `<script type="importmap">${JSON.stringify({ imports })}</script>`);
    const pixels = await withPage(pathToFileURL(join(folder, 'page.html')), (page) =>
      page.evaluate(`import('@rbf/resample').then(${render})`),
    );
    expect(pixels).toEqual(render(library));
  },
);
