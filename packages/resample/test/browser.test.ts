import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { createServer } from 'node:http';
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
    const built = ['resample', 'core', 'spline', 'spatial'].map((name) => [`@rbf/${name}`, `/${name}/dist/index.js`]);
    const imports = {
      ...Object.fromEntries(built),
      '@rbf/spline/internal': '/spline/dist/internal.js',
    };
    const server = createServer(({ url }, response) => {
      const isScript = url.endsWith('.js');
      response.setHeader('content-type', isScript ? 'text/javascript' : 'text/html');
      const html = `<script type="importmap">${JSON.stringify({ imports })}</script>`;
      response.end(isScript ? readFileSync(new URL(`../..${url}`, import.meta.url)) : html);
    });
    await once(server.listen(0, '127.0.0.1'), 'listening');
    onTestFinished(() => void server.close());
    const pixels = await withPage(`http://127.0.0.1:${server.address().port}/`, (page) =>
      page.evaluate(`import('@rbf/resample').then(${render})`),
    );
    expect(pixels).toEqual(render(library));
  },
);
