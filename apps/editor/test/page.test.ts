import { readFileSync } from 'node:fs';
import { readImage, writeImage } from '@rbf/io';
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { launchChromium, PHONE, withPage } from '../../../tooling/config/browser.js';
import { available } from '../../../tooling/config/needs.js';
import { largestError } from '../../../tooling/config/numbers.js';
import { startEditor, warpPicture } from '../src/index.ts';
import { CORNERS, CROSSED, ramp, scratch, SIZE, writeTable } from './helpers.ts';

const WINDOW = { viewport: { width: 800, height: 640 } };

async function setUp({ rows = undefined, name = 'in.png', metadata = undefined, reference = undefined } = {}) {
  const path = scratch();
  const options = { image: path(name), output: path('out.png'), reference: reference && path(`ref ${name}`) };
  await writeImage(options.image, ramp(), { metadata });
  if (reference) await writeImage(options.reference, reference, { metadata });
  const editor = await startEditor({ ...options, landmarks: rows && writeTable(path('pairs.csv'), rows) });
  onTestFinished(() => editor.close());
  return { path, options, editor };
}

const settled = (page) => page.waitForSelector('body[aria-busy=false]');

/** Where a pixel of the upright, fitted picture is on the screen. */
async function screenPlace(page, canvas, x, y) {
  await settled(page);
  const box = await page.locator(canvas).boundingBox();
  return [box.x + ((x + 0.5) * box.width) / SIZE.width, box.y + ((y + 0.5) * box.height) / SIZE.height];
}

function colourAt(page, canvas, [x, y]) {
  return page.locator(canvas).evaluate(
    (element, [x, y]) => {
      const box = element.getBoundingClientRect();
      const place = [((x - box.x) * element.width) / box.width, ((y - box.y) * element.height) / box.height];
      return [...element.getContext('2d').getImageData(...place, 1, 1).data].slice(0, 3);
    },
    [x, y],
  );
}

async function coordinates(page) {
  await settled(page);
  return Promise.all(['#x', '#y', '#to-x', '#to-y'].map(async (id) => Number(await page.inputValue(id))));
}

async function status(page) {
  await settled(page);
  return (await page.textContent('[role=status]')).trim();
}

describe.runIf(available('chromium'))('the page', () => {
  let browser;
  beforeAll(async () => {
    browser = await launchChromium();
  });
  afterAll(() => browser.close());
  const visit = ({ url }, work, options = WINDOW) => withPage(url, work, { browser, ...options });

  test('follows a drag, undoes it, and saves what warpPicture writes', async () => {
    const { editor, options, path } = await setUp();
    await visit(editor, async (page) => {
      const [from, to] = [await screenPlace(page, '#result', 70, 50), await screenPlace(page, '#result', 90, 65)];
      await page.click('#pin');
      await page.mouse.click(...(await screenPlace(page, '#picture', 70, 50)));
      expect(largestError(await coordinates(page), [70, 50, 70, 50])).toBeLessThan(0.5);
      const shows = (x, y) =>
        expect
          .poll(async () => largestError(await colourAt(page, '#result', to), [x, y, 200]), { timeout: 30_000 })
          .toBeLessThanOrEqual(1);
      await shows(90, 65);

      await page.mouse.move(...from);
      await page.mouse.down();
      await page.mouse.move(...to, { steps: 3 });
      await shows(70, 50);
      await page.mouse.up();
      await page.keyboard.press('Control+z');
      await shows(90, 65);
      await page.click('#redo');
      await page.click('#delete');
      expect(await status(page)).toMatch(/^16 landmarks/);
      await page.click('#undo');

      await page.selectOption('#model', 'wendland-c2');
      await page.fill('#width', '2x');
      await page.keyboard.press('Control+s');
      await page.waitForSelector('text=Saved out.png');
      const { image } = await readImage(options.output);
      const saved = image.channels.map((samples) => samples[40 * SIZE.width + 110]);
      const shown = await colourAt(page, '#result', await screenPlace(page, '#result', 110, 40));
      expect(largestError(shown, saved)).toBeLessThanOrEqual(1);
    });
    const landmarks = path('out.landmarks.csv');
    await warpPicture({ ...options, landmarks, model: 'wendland-c2', width: '2x', output: path('cli.png') });
    for (const end of ['png', 'rbf.json'])
      expect(readFileSync(path(`out.${end}`))).toEqual(readFileSync(path(`cli.${end}`)));
  });

  test.each([1, 4])('marks a fold in red and repairs it, at orientation %i', async (orientation) => {
    const { editor } = await setUp({ rows: CROSSED, metadata: { orientation } });
    await visit(editor, async (page) => {
      const isRed = async (x) => (await colourAt(page, '#result', await screenPlace(page, '#result', x, 60)))[2] < 150;
      expect(await status(page)).toMatch(/folds at \(80, 60\)/);
      expect([await isRed(80), await isRed(20)]).toEqual([true, false]);
      await page.click('#repair');
      await page.waitForSelector('text=Repaired with a smoothing');
      expect(await isRed(80)).toBe(false);
      expect(await status(page)).not.toMatch(/folds/);
    });
  });

  test('draws the grid, blinks, and shows names as text', async () => {
    // Windows allows no angle brackets in a name.
    const name = process.platform === 'win32' ? '&lt;b&gt;.fits' : '<img src=x onerror=alert(1)>.fits';
    const metadata = { cards: [{ key: 'OBJECT', value: '<img src=x onerror=alert(2)>' }] };
    const reference = { ...SIZE, channels: [new Uint8Array(SIZE.width * SIZE.height).fill(99)] };
    const { editor } = await setUp({ rows: CORNERS, name, metadata, reference });
    await visit(editor, async (page) => {
      const middle = await screenPlace(page, '#result', 80, 60);
      expect(await page.textContent('#picture-name')).toBe(name);
      expect(await page.textContent('#reference-name')).toBe(`ref ${name}`);
      expect(await page.locator('img').count()).toBe(0);

      const picture = () => page.locator('#result').evaluate((canvas) => canvas.toDataURL());
      const plain = await picture();
      await page.check('#grid');
      await settled(page);
      expect(await picture()).not.toBe(plain);

      await page.check('#show-blink');
      for (const state of ['visible', 'hidden', 'visible']) await page.waitForSelector('#reference', { state });
      expect(await colourAt(page, '#reference', middle)).toEqual([99, 99, 99]);
    });
  });

  test('zooms about the pointer, and keeps stored coordinates on a turned picture', async () => {
    const { editor } = await setUp({ metadata: { orientation: 6 } });
    await visit(editor, async (page) => {
      await settled(page);
      const box = await page.locator('#picture').boundingBox();
      // Turned a quarter clockwise, x runs down the screen and y to the left.
      const place = [box.x + box.width / 4, box.y + box.height / 4];
      await page.mouse.move(...place);
      await page.mouse.wheel(0, -600);
      await page.waitForSelector('#target-fit:enabled');
      await page.mouse.click(...place);
      const [x, y] = await coordinates(page);
      expect(largestError([x, y], [39.5, 89.5])).toBeLessThan(0.7);
      expect(largestError(await colourAt(page, '#picture', place), [x, y, 200])).toBeLessThanOrEqual(1);
      await page.keyboard.press('Shift+ArrowDown');
      expect((await coordinates(page))[0]).toBeCloseTo(x + 10);
    });
  });

  test('takes taps, drags and pinches on a phone', async () => {
    const { editor } = await setUp({ rows: CORNERS });
    const work = async (page) => {
      const session = await page.context().newCDPSession(page);
      const swipe = async (...steps) => {
        for (const [i, places] of [...steps, []].entries()) {
          const type = i === 0 ? 'touchStart' : i < steps.length ? 'touchMove' : 'touchEnd';
          await session.send('Input.dispatchTouchEvent', { type, touchPoints: places.map(([x, y]) => ({ x, y })) });
        }
      };
      const at = (x, y) => screenPlace(page, '#result', x, y);
      await page.touchscreen.tap(...(await at(70, 50)));
      await swipe([await at(70, 50)], [await at(80, 55)], [await at(90, 65)]);
      const dragged = await coordinates(page);
      expect(largestError(dragged, [70, 50, 90, 65])).toBeLessThan(1);

      await swipe([await at(40, 30), await at(60, 30)], [await at(20, 30), await at(80, 30)]);
      await page.waitForSelector('#target-fit');
      expect(await coordinates(page)).toEqual(dragged);
      expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(PHONE.viewport.width);
    };
    await visit(editor, work, PHONE);
  });

  test('tells why landmarks give no warp, and hands them over when the server has gone', async () => {
    const { editor } = await setUp({ rows: [...CORNERS, [5, 5, 0, 0]] });
    const work = async (page) => {
      expect(await status(page)).toMatch(/duplicates/);
      expect(await page.isDisabled('#save')).toBe(true);
      await page.fill('#smoothing', '1');
      await page.keyboard.press('Enter');
      await editor.close();
      await page.click('#save');
      await page.waitForSelector('text=Not saved. rbf edit is no longer running.');
      const [download] = await Promise.all([page.waitForEvent('download'), page.click('#rescue')]);
      expect(readFileSync(await download.path(), 'utf8')).toMatch(/^x,y,to_x,to_y\n(.*\n){4}5,5,0,0\n$/);
    };
    await visit(editor, work, { ...WINDOW, expected: /ERR_CONNECTION/ });
  });
});
