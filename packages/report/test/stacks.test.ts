import { readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { joinResults } from '@rbf/register';
import { startReport } from '@rbf/report';
import { stackNight } from '@rbf/stack';
import { beforeAll, describe, expect, test } from 'vitest';
import { PHONE, withPage } from '../../../tooling/config/browser.js';
import { available } from '../../../tooling/config/needs.js';
import { writeNight } from '../../../tooling/release/test/night.ts';
import { duration, pixels, smallPercent } from '../page/format.ts';
import { blocksOf, sharedScratch } from './helpers.ts';

const LIGHTS = [
  {},
  { pan: [0.05, 0.02], satellites: 1 },
  { pan: [-0.04, 0.03], transparency: 0.6 },
  { pan: [0.02, -0.05] },
  { otherTarget: true },
];

test('figures are rounded as a person would round them', () => {
  const plain = (text) => text.replaceAll('\u00a0', ' ');
  expect([4.6e-8, 0.0063, 0.0204, 1.26].map(pixels).map(plain)).toEqual([
    'under 0.001 px',
    '0.006 px',
    '0.020 px',
    '1.3 px',
  ]);
  expect([0, 3e-6, 0.00123, 0.021, 0.34].map(smallPercent).map(plain)).toEqual([
    '0%',
    'under 0.01%',
    '0.12%',
    '2.1%',
    '34%',
  ]);
  expect([0.25, 90.4, 1080, 7200, 7500].map(duration)).toEqual(['0.25 s', '90 s', '18 min', '2 h', '2 h 5 min']);
});

describe('the report of a stack', () => {
  const root = sharedScratch();
  const output = join(root, 'out');
  let result, path;
  const picturesIn = (page) => Object.entries(blocksOf(page)).find(([id]) => id.startsWith('pictures-'))?.[1];
  beforeAll(async () => {
    await writeNight(join(root, 'night'), { lights: LIGHTS, cards: [{ key: 'OBJECT', value: '<b>M 1' }] });
    const report = await startReport(output);
    const reference = join(root, 'night', 'lights', 'light_1.fits');
    const options = { output, reference, threads: 1, previews: true, onFrame: report.onFrame };
    result = await stackNight([join(root, 'night')], options);
    ({ path } = await report.write(result.records, result.stacks));
  });

  test.runIf(available('chromium'))('opens with the picture beside a frame, and they zoom together', () =>
    withPage(pathToFileURL(path), async (page) => {
      const boxes = () =>
        Promise.all(['stack', 'frame'].map((name) => page.locator(`#${name}-pane img`).boundingBox()));
      await expect
        .poll(async () => (await boxes()).map(({ width, height }) => width / height))
        .toEqual(Array(2).fill(expect.closeTo(1.4, 2)));
      const [whole, frame] = await boxes();
      expect([frame.y, whole.y + whole.height < 650]).toEqual([whole.y, true]);
      await page.mouse.dblclick(whole.x + whole.width / 4, whole.y + whole.height / 4);
      const zoomed = await boxes();
      for (const [i, before] of [whole, frame].entries()) {
        expect(zoomed[i].width).toBeCloseTo(2 * before.width, 0);
        // What was under the pointer stays there.
        expect(Math.abs(zoomed[i].x + zoomed[i].width / 4 - (before.x + before.width / 4))).toBeLessThan(2);
      }
      await page.getByText('Fit', { exact: true }).click();
      expect(await boxes()).toEqual([whole, frame]);

      expect(await page.textContent('h1')).toBe('<b>M 1');
      expect(await page.textContent('#stack-facts')).toContain('4 of 5 lights · 4 min');
      expect(await page.textContent('#plan')).toMatch(/5 x 60 s.*3 darks.*3 flats/);
      expect(await page.textContent('#rejected')).toContain(
        `The most were in light_2.fits.Left out light_5.fits: ${result.stacks[0].leftOut[0].reason}`,
      );
      expect(await page.textContent('#advice')).toContain('Take more frames');
      const heights = await page
        .locator('.weights div div span')
        .evaluateAll((bars) => bars.map((bar) => bar.offsetHeight));
      expect(heights[2] / heights[0]).toBeCloseTo(0.6 ** 2, 1);
      await page.locator('.weights [title^=light_3]').click();
      expect(await page.textContent('#frame-facts')).toMatch(/weight 3\d%/);
      await page.setViewportSize(PHONE.viewport);
      await expect.poll(() => page.evaluate(() => document.documentElement.scrollWidth)).toBe(PHONE.viewport.width);
    }),
  );

  test('written again, it keeps its pictures; with the page gone it has the JPEG; with that gone it says so', async () => {
    const rewrite = async () => (await startReport(output)).write(result.records);
    const before = readFileSync(path);
    expect(Object.keys(picturesIn(path))).toEqual(['picture', 'frame', 'frameName', 'rejected']);
    const json = readFileSync(join(output, 'report.json'), 'utf8');
    await joinResults(output);
    expect(JSON.parse(readFileSync(join(output, 'report.json'), 'utf8'))).toEqual(JSON.parse(json));
    await rewrite();
    expect(readFileSync(path).equals(before)).toBe(true);
    rmSync(path);
    await rewrite();
    expect(picturesIn(path)).toEqual({
      picture: `data:image/jpeg;base64,${readFileSync(join(output, 'stack.jpg'), 'base64')}`,
    });
    rmSync(join(output, 'stack.jpg'));
    expect((await rewrite()).warnings).toEqual([expect.stringContaining('stack.jpg is missing')]);
    writeFileSync(join(output, 'report.json'), '{ "version": 1, "stacks": [null] }');
    await rewrite();
    expect(Object.keys(blocksOf(path))).not.toContain('stacked');
  });
});
