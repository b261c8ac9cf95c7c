import { mkdtempSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { startReport } from '@rbf/report';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { launchChromium, PHONE, withPage } from '../../../tooling/config/browser.js';
import { available } from '../../../tooling/config/needs.js';
import { registerNight, sharedScratch } from './helpers.ts';

const MARKUP = '</script><img src=x onerror=alert(1)><!--';
// Windows allows no angle brackets in a name.
const NAME = process.platform === 'win32' ? '&lt;b&gt;.fits' : '<img src=x onerror=alert(2)>.fits';
const SHOTS = {
  'light_1.fits': {},
  'light_2.fits': { pan: [0.2, 0.1], roll: 170, fwhm: 3.6 },
  'light_10.fits': { pan: [0.02, 0], cloud: 0.5, fwhm: 2.5, jolt: [9, 6, 0.4] },
  [NAME]: { otherTarget: true, fwhm: 4.2 },
};

describe.runIf(available('chromium'))('the report in Chromium', () => {
  const root = sharedScratch();
  let browser, url, records;
  beforeAll(async () => {
    const night = await registerNight(root, SHOTS, [{ key: 'OBJECT', value: MARKUP }]);
    records = night.records;
    url = pathToFileURL((await night.report.write(records)).path);
    browser = await launchChromium();
  });
  afterAll(() => browser?.close());

  const visit = (work, options = {}) => withPage(url, work, { browser, ...options });
  const names = (page) => page.locator('tbody th').allTextContents();
  const sortBy = (page, name) => page.locator('thead').getByRole('button', { name }).click();
  const pictureOf = (page, rival) =>
    page
      .locator(`.strip.${rival} canvas`)
      .first()
      .evaluate((canvas) => canvas.toDataURL());

  test('the verdict, the reasons and the warnings are told, and markup is only text', () =>
    visit(async (page) => {
      expect(await page.textContent('#verdict')).toMatch(/3 of 4.*1 refused.*Typical error0\.\d+\spx.*px less error/);
      expect(await page.textContent('h1')).toBe(MARKUP);
      expect(await names(page)).toEqual(Object.keys(SHOTS));
      for (const note of [records[3].reason, records[2].warnings[0]]) {
        expect(await page.textContent('tbody')).toContain(note);
      }
      await page.getByRole('button', { name: NAME }).click();
      expect(await page.textContent('#frame-name')).toBe(NAME);
      expect(await page.textContent('#frame-notes')).toContain(records[3].reason);
      expect(await page.locator('img, #crops canvas, #drawings figure').count()).toBe(0);
    }));

  test('the table sorts both ways, with missing values last', () =>
    visit(async (page) => {
      await sortBy(page, 'FWHM');
      expect(await names(page)).toEqual(['light_10.fits', 'light_1.fits', 'light_2.fits', NAME]);
      await sortBy(page, 'FWHM');
      expect(await names(page)).toEqual([NAME, 'light_2.fits', 'light_1.fits', 'light_10.fits']);
      await sortBy(page, 'Drift');
      await sortBy(page, 'Drift');
      expect(await names(page)).toEqual(['light_2.fits', 'light_10.fits', 'light_1.fits', NAME]);
      await page.getByText('See why').click();
      expect((await names(page)).slice(0, 2)).toEqual([NAME, 'light_10.fits']);
    }));

  test('a frame opens from the table, a plot, the keyboard and the address', () =>
    visit(async (page) => {
      await page.getByRole('button', { name: 'light_10.fits' }).click();
      expect(await page.locator('#drawings figure').count()).toBe(6);
      expect(await page.getAttribute('.unsupported', 'd')).toMatch(/^M/);
      expect(await page.innerHTML('#frame')).not.toMatch(/NaN|undefined|Infinity/);
      await page.keyboard.press('ArrowLeft');
      expect(await page.textContent('#frame-name')).toBe('light_2.fits');
      expect(await page.locator('#plots canvas').count()).toBe(4);
      await page
        .locator('.u-over')
        .first()
        .click({ position: { x: 5, y: 50 } });
      await page.locator('#frame-name', { hasText: 'light_1.fits' }).waitFor();
      await page.reload();
      expect(await page.textContent('#frame-name')).toBe('light_1.fits');
    }));

  test('the crops blink between the reference and the frame, until they are held', () =>
    visit(async (page) => {
      const held = {};
      for (const name of ['Reference', 'Frame', 'Overlay']) {
        await page.locator('#modes').getByText(name).click();
        held[name] = [await pictureOf(page, 'homography'), await pictureOf(page, 'rbf')];
      }
      expect(held.Reference[0]).toBe(held.Reference[1]);
      expect(new Set(Object.values(held).flat()).size).toBe(5);
      await page.click('#zoom');
      expect(await pictureOf(page, 'rbf')).not.toBe(held.Overlay[1]);
      await page.click('#zoom');
      await page.locator('#modes').getByText('Blink').click();
      for (const name of ['Frame', 'Reference', 'Frame']) {
        await expect.poll(async () => (await pictureOf(page, 'rbf')) === held[name][1], { timeout: 60_000 }).toBe(true);
      }
    }));

  test('on a phone nothing is wider than the screen, and who asks for no motion gets none', () =>
    visit(
      async (page) => {
        expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(PHONE.viewport.width);
        expect(await page.textContent('#modes [value][aria-pressed=true]')).toBe('Overlay');
      },
      { ...PHONE, colorScheme: 'dark', reducedMotion: 'reduce' },
    ));

  test('in a long session every frame can be reached, and the page says which have crops', async () => {
    const many = Array.from({ length: 230 }, (_, i) => ({ ...records[1], name: `light_${i}`, stars: 1000 + i }));
    const { path } = await (await startReport(mkdtempSync(join(root, 'many-')))).write(many);
    const work = async (page) => {
      expect(await page.textContent('#table-hint')).toMatch(/\d+ of the 230 have crops/);
      await sortBy(page, 'Stars');
      await sortBy(page, 'Stars');
      expect(await page.locator('tbody tr').first().textContent()).toContain('1,229');
      const scrollDown = async () => {
        await page.locator('#scroller').evaluate((scroller) => scroller.scrollTo(0, scroller.scrollHeight));
        return page.locator('tbody tr').count();
      };
      await expect.poll(scrollDown, { timeout: 60_000 }).toBe(230);
      await page.locator('tbody button:not(.cropped)').last().click();
      expect(await page.textContent('#frame-notes')).toContain('left out to keep this page small');
    };
    await withPage(pathToFileURL(path), work, { browser });
  });

  test.each([
    ['no frames', [], '0 of 0'],
    ['only the reference', [0], '1 of 1'],
    ['only a refusal', [3], '0 of 1'],
  ])('a session with %s has a page', async (_, chosen, tally) => {
    const report = await startReport(mkdtempSync(join(root, 'few-')));
    const { path } = await report.write(chosen.map((index) => records[index]));
    expect(await withPage(pathToFileURL(path), (page) => page.textContent('#verdict strong'), { browser })).toBe(tally);
  });
});
