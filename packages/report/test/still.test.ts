import { pathToFileURL } from 'node:url';
import { expect, test } from 'vitest';
import { withPage } from '../../../tooling/config/browser.js';
import { available } from '../../../tooling/config/needs.js';
import { registerNight, sharedScratch } from './helpers.ts';

const root = sharedScratch();

test.runIf(available('chromium'))('errors of mere rounding read as nothing, and draw a flat line', async () => {
  const shots = { 'a.fits': {}, 'b.fits': { pan: [0.02, 0] }, 'c.fits': { pan: [0, 0.03] } };
  const { records, report } = await registerNight(root, shots);
  const tiny = records.map((record, i) => {
    const error = 4.6e-8 * i ** 3;
    return { ...record, expectedError: error, residual: error, homographyResidual: 3 * error, fwhm: 3 + 1e-4 * i };
  });
  await withPage(pathToFileURL((await report.write(tiny)).path), async (page) => {
    expect(await page.textContent('#verdict')).toMatch(/Typical errorunder\s0\.001\spx.*Negligible/);
    expect(await page.textContent('main')).not.toMatch(/0\.0000|\de-\d/);
    // How many rows of the plots of FWHM and of error hold the line's blue.
    const heights = await page.locator('#plots canvas').evaluateAll((canvases) =>
      [canvases[0], canvases[2]].map((canvas) => {
        const { data } = canvas.getContext('2d').getImageData(0, 0, canvas.width, canvas.height);
        const rows = new Set();
        for (let i = 0; i < data.length; i += 4)
          if (data[i + 3] > 128 && data[i + 2] > data[i] + 100) rows.add(Math.floor(i / 4 / canvas.width));
        return rows.size;
      }),
    );
    for (const height of heights) expect(height).toSatisfy((rows) => rows > 0 && rows < 8);
  });
});
