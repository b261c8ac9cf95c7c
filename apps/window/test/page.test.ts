import { spawnSync } from 'node:child_process';
import { existsSync, readFileSync, renameSync } from 'node:fs';
import { join } from 'node:path';
import { readImage, writeImage } from '@rbf/io';
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { launchChromium, withPage } from '../../../tooling/config/browser.js';
import { available } from '../../../tooling/config/needs.js';
import { MAIN, scratch } from '../../../tooling/config/testing.js';
import { writeNight } from '../../../tooling/release/test/night.ts';
import { startWindow } from '../src/index.ts';

/** What a browser leaves of a 1366 x 768 screen. */
const LAPTOP = { viewport: { width: 1366, height: 650 }, colorScheme: 'dark' };
// Windows allows no angle brackets in a name.
const MARKUP = process.platform === 'win32' ? '&lt;b&gt; $x' : "<img src=x onerror=alert(1)> l'été $x";

describe.runIf(available('chromium'))('the window in Chromium', () => {
  let browser;
  beforeAll(async () => void (browser = await launchChromium()));
  afterAll(() => browser?.close());

  async function start(options = {}) {
    const window = await startWindow({ threads: 1, ...options });
    onTestFinished(() => window.close());
    const patiently = (work) => (page) => (page.setDefaultTimeout(120_000), work(page));
    return (work) => withPage(window.url, patiently(work), { browser, ...LAPTOP });
  }
  const press = (page, name) => page.getByRole('button', { name, exact: true }).click();
  const sees = (page, selector, hasText) => page.locator(selector, { hasText }).waitFor();
  const loaded = (page, pane) =>
    page.waitForFunction((id) => {
      const image = document.querySelector(`${id}:not([aria-busy=true]) img`);
      return image?.complete && image.clientWidth > 0 && image.naturalWidth > 0;
    }, pane);
  const stackedFrames = (output) => JSON.parse(readFileSync(join(output, 'report.json'), 'utf8')).stacks[0].frames;
  /** Set SCREENSHOTS to a folder to keep a picture of each step. */
  async function check(page, step) {
    const overflow = await page.evaluate(() => {
      const { scrollWidth, scrollHeight } = document.documentElement;
      return [scrollWidth - innerWidth, scrollHeight - innerHeight];
    });
    if (process.env.SCREENSHOTS) await page.screenshot({ path: join(process.env.SCREENSHOTS, `${step}.png`) });
    expect(overflow, `${step} fits the screen`).toEqual([0, 0]);
  }

  test('from the first click to the picture, again without a frame, and the command does the same', async () => {
    const root = scratch();
    const [night, output] = [join(root, MARKUP), join(root, `${MARKUP}-result`)];
    await writeNight(night);
    // One flat that claims to be a dark, and a light with an awkward name.
    const flat = join(night, 'flats', 'flat_3.fits');
    const cards = [
      { key: 'IMAGETYP', value: 'dark' },
      { key: 'EXPTIME', value: 2 },
      { key: 'DATE-OBS', value: '2025-01-15T22:30:00' },
    ];
    await writeImage(join(night, 'flats', 'sky.fits'), (await readImage(flat)).image, { metadata: { cards } });
    renameSync(join(night, 'lights', 'light_4.fits'), join(night, 'lights', `${MARKUP}.fits`));
    const revealed = [];
    const visit = await start({ onReveal: (folder) => revealed.push(folder) });

    await visit(async (page) => {
      await sees(page, '#holds', 'It holds');
      await page.fill('#path', join(root, 'absent'));
      await press(page, 'Go');
      await sees(page, '#fault', 'absent: cannot be read');
      await page.fill('#path', `"${root}"`);
      await press(page, 'Go');
      await page.getByRole('button', { name: MARKUP }).dblclick({ delay: 100 });
      await sees(page, '#holds', 'It holds 3 folders');
      await check(page, '1-folder');
      await press(page, 'Use this folder');
      await sees(page, '.plan tbody', /4 x 60 s.*3 darks.*3 flats/);
      expect(await page.locator('#plan input[type=checkbox]').count()).toBe(3);
      await page.getByRole('combobox', { name: 'sky.fits' }).selectOption('Flat');
      await sees(page, '#command', '--kind');
      expect(await page.textContent('.plan tbody')).toContain('4 flats');
      await page.locator('summary', { hasText: 'lights' }).click();
      await check(page, '2-plan');
      expect(existsSync(output)).toBe(false);
      await press(page, 'Stack');
      await sees(page, '#progress', 'Lining up');
      await check(page, '3-progress');
    });

    // That tab is closed now.
    const command = await visit(async (page) => {
      await sees(page, '#shown-facts', '4 lights · 4 min');
      await loaded(page, '#shown');
      await check(page, '4-picture');
      for (const key of ['ArrowDown', 'ArrowDown', 'Space']) await page.keyboard.press(key);
      expect(await page.textContent('#shown-name')).toBe('light_2.fits');
      await loaded(page, '#shown');
      expect(await page.getAttribute('#shown img', 'src')).toContain('light_2.fits');
      await sees(page, '#command', '--exclude');
      await check(page, '5-frame');
      await page.locator('#outdated').waitFor();
      await press(page, 'Stack again');
      await sees(page, '#shown-facts', '3 lights · 3 min');
      expect(await page.locator('#outdated').isHidden()).toBe(true);
      expect(await page.getByRole('checkbox', { name: 'light_2.fits' }).isChecked()).toBe(false);
      await press(page, 'Show the folder');
      await expect.poll(() => revealed, { timeout: 60_000 }).toEqual([output]);
      expect(await page.locator('#frames').textContent()).toContain(`${MARKUP}.fits`);
      const [report] = await Promise.all([
        page.context().waitForEvent('page'),
        page.getByText('Open the report').click(),
      ]);
      await sees(report, '#stack-facts', '3 lights');
      return page.textContent('#command');
    });
    expect(stackedFrames(output)).toHaveLength(3);
    expect(stackedFrames(output)).not.toContain('light_2');

    // A new start finds the night as it was left.
    await (
      await start({ folder: night })
    )(async (page) => {
      await sees(page, '#shown-facts', '3 lights');
      expect(await page.textContent('#command')).toBe(command);
    });

    if (process.platform === 'win32') return;
    renameSync(output, join(root, 'from-window'));
    const run = spawnSync('sh', ['-c', `rbf() { "$0" "${MAIN}" "$@" --threads 1; }; ${command}`, process.execPath]);
    expect(run.status, String(run.stderr)).toBe(0);
    const [first, second] = [output, join(root, 'from-window')].map((each) => readFileSync(join(each, 'stack.fits')));
    expect(first.equals(second)).toBe(true);
  });

  test('with no lights it says what it found, and a correction or another folder mends that', async () => {
    const root = scratch();
    await writeNight(root);
    const visit = await start({ folder: join(root, 'darks') });
    await visit(async (page) => {
      await sees(page, '#fault', 'holds no lights, only 3 darks');
      expect(await page.isDisabled('#stack')).toBe(true);
      await page.getByRole('combobox').selectOption('Light');
      await sees(page, '.plan tbody', '3 x 60 s');
      // Darks have no stars, so this run fails.
      await press(page, 'Stack');
      await sees(page, '#fault', /star/);
      await check(page, 'failed');
      await page.getByRole('combobox').selectOption('Dark');
      await press(page, 'Add another folder');
      await sees(page, '#holds', 'It holds');
      await page.fill('#path', join(root, 'lights'));
      await press(page, 'Use this folder');
      await sees(page, '.plan tbody', /4 x 60 s.*3 darks/);
      expect(await page.isHidden('#fault')).toBe(true);
    });
  });

  test('the switches: a comet by a click in a frame that is shown bottom-up and zoomed, then drizzle and mosaic', async () => {
    const night = join(scratch(), 'night');
    // It is at 300, 70 in the fourth light.
    const addComet = ({ width, channels: [pixels] }, light) =>
      pixels.forEach((value, i) => {
        const distance = Math.hypot((i % width) - 300, Math.floor(i / width) - 70 - 7 * (light - 3));
        pixels[i] = Math.min(65535, value + 9000 * Math.exp(-(distance ** 2) / 12));
      });
    const lights = Array.from({ length: 6 }, (_, i) => ({ pan: [0.02 * i, 0] }));
    await writeNight(night, { lights, change: addComet });
    const visit = await start({ folder: night });
    await visit(async (page) => {
      await page.locator('#comet').check();
      await loaded(page, '#picker-pane');
      const onScreen = async () => {
        const { x, y, width, height } = await page.locator('#picker-pane img').boundingBox();
        return [x + (300.5 / 420) * width, y + (1 - 70.5 / 300) * height];
      };
      await page.mouse.move(...(await onScreen()));
      await page.mouse.wheel(0, -300);
      await page.locator('#picker-pane.zoomed').waitFor();
      await page.mouse.click(...(await onScreen()));
      const grey = await page.locator('#picker-pane img').evaluate((image) => {
        const context = new OffscreenCanvas(420, 300).getContext('2d');
        context.drawImage(image, 0, 0);
        return context.getImageData(300, 299 - 70, 1, 1).data[0];
      });
      expect(grey).toBeGreaterThan(200);
      await check(page, 'comet');
      await press(page, 'Done');
      await sees(page, '#command', /--reference \S+light_4\.fits --comet "?300,70"?$/);
      await press(page, 'Stack');
      await page.locator('#picture').waitFor();
      expect(await page.locator('#frames .stack span:first-child').allTextContents()).toEqual([
        'comet',
        'stars',
        'comet and stars',
      ]);
      expect(await page.locator('#frames input:checked').count()).toBe(6);
      await loaded(page, '#shown');
      await check(page, 'comet-picture');

      await press(page, '2 Plan');
      await page.locator('#comet').uncheck();
      for (const name of ['Drizzle', 'Mosaic']) await page.getByLabel(name).check();
      await sees(page, '#command', /-result"? --drizzle --scale 2 --framing union$/);
      await press(page, 'Stack');
      // Twice the size, and wider by the dither.
      await sees(page, '#shown-facts', /8[6-9]\d × 60\d px/);
      const { metadata } = await readImage(join(`${night}-result`, 'stack.fits'));
      expect(JSON.stringify(metadata.cards)).toMatch(/drizzle/i);
    });
  });
});
