// The editor's page in Chromium, while one of 100 landmarks is dragged across a colour picture of one megapixel.
/* global document, PointerEvent, requestAnimationFrame */
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { startEditor } from '@rbf/editor';
import { writeImage } from '@rbf/io';
import { seededRandom } from '@rbf/sky';
import { launchChromium, withPage } from '../../config/browser.js';
import { available } from '../measure.js';

const SIDE = 1000;
/** Large enough to show the picture pixel for pixel. */
const VIEWPORT = { width: 2049, height: 1400 };
const FRAMES = { warming: 20, timed: 90 };
const CASES = [
  { model: 'thin-plate', grid: false },
  { model: 'thin-plate', grid: true },
  { model: 'wendland-c2', grid: false },
  { model: 'shepard', grid: false },
  { model: 'b-spline', grid: false },
];

async function writeInputs(folder) {
  const random = seededRandom(1);
  const channels = [0, 1, 2].map(() => new Uint8Array(SIDE * SIDE).map(() => random.uniform(0, 256)));
  const rows = Array.from({ length: 100 }, (_, i) => {
    const place = [i % 10, Math.floor(i / 10)].map((cell) => (cell + random.uniform(0.3, 0.7)) * (SIDE / 10));
    return [...place, ...place.map((value) => value + 5 * random.normal())];
  });
  rows[55] = Array(4).fill((SIDE - 1) / 2);
  const [image, landmarks] = [join(folder, 'picture.png'), join(folder, 'pairs.csv')];
  await writeImage(image, { width: SIDE, height: SIDE, channels });
  writeFileSync(landmarks, ['x,y,to_x,to_y', ...rows].join('\n'));
  return { image, landmarks, output: join(folder, 'warped.png') };
}

/** Runs in the page: one move of the held pointer for each frame. Only frames whose pixels changed are counted. */
async function dragInCircles({ x, y, frames }) {
  const context = document.getElementById('result').getContext('2d');
  const probe = () => context.getImageData(context.canvas.width / 2, context.canvas.height / 2, 8, 1).data.join();
  const start = performance.now();
  let [redraws, last] = [0, probe()];
  for (let frame = 0; frame < frames; frame++) {
    const place = { clientX: x + 20 * Math.cos(frame / 3), clientY: y + 20 * Math.sin(frame / 3) };
    document.getElementById('target-pane').dispatchEvent(new PointerEvent('pointermove', { pointerId: 1, ...place }));
    await new Promise(requestAnimationFrame);
    const now = probe();
    [redraws, last] = [redraws + Number(now !== last), now];
  }
  return { rate: (1000 * redraws) / (performance.now() - start), pixels: context.canvas.width * context.canvas.height };
}

async function measure(page, processes, { model, grid }) {
  const cpuTime = async () =>
    (await processes.send('SystemInfo.getProcessInfo')).processInfo.reduce((sum, each) => sum + each.cpuTime, 0);
  const session = await page.context().newCDPSession(page);
  await session.send('Performance.enable');
  const threadTime = async () =>
    (await session.send('Performance.getMetrics')).metrics.find(({ name }) => name === 'ThreadTime').value;
  await page.selectOption('#model', model);
  await page.setChecked('#grid', grid);
  await page.waitForSelector('body[aria-busy=false]');
  const box = await page.locator('#target-pane').boundingBox();
  const middle = { x: box.x + box.width / 2, y: box.y + box.height / 2 };
  await page.mouse.move(middle.x, middle.y);
  await page.mouse.down();
  await page.evaluate(dragInCircles, { ...middle, frames: FRAMES.warming });
  const before = { thread: await threadTime(), all: await cpuTime() };
  const { rate, pixels } = await page.evaluate(dragInCircles, { ...middle, frames: FRAMES.timed });
  return {
    Model: grid ? `${model}, with the grid` : model,
    'Pixels drawn': pixels,
    'Redraws a second': rate,
    "CPU ms each, page's thread": (1000 * ((await threadTime()) - before.thread)) / FRAMES.timed,
    'All processes': (1000 * ((await cpuTime()) - before.all)) / FRAMES.timed,
  };
}

export default async function editor(report) {
  const rows = available('chromium') ? await measureAll(report) : [];
  if (rows.length > 0) report.table(rows);
  report.targets([{ name: 'Redraws a second, thin-plate', value: rows[0]?.['Redraws a second'], atLeast: 30 }]);
}

async function measureAll(report) {
  const folder = mkdtempSync(join(tmpdir(), 'rbf-bench-'));
  const server = await startEditor(await writeInputs(folder));
  const browser = await launchChromium();
  try {
    report.note(`Chromium ${browser.version()}, headless.`);
    const processes = await browser.newBrowserCDPSession();
    const rows = [];
    for (const each of CASES) {
      rows.push(await withPage(server.url, (page) => measure(page, processes, each), { browser, viewport: VIEWPORT }));
    }
    return rows;
  } finally {
    await Promise.all([browser.close(), server.close()]);
    rmSync(folder, { recursive: true });
  }
}
