// What report.html costs: its share of a run of large frames, and the page of a session of 1,000.
import { mkdirSync, mkdtempSync, rmSync, statSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { writeImage } from '@rbf/io';
import { registerSession } from '@rbf/register';
import { startReport } from '@rbf/report';
import { simulateScene } from '@rbf/sky';
import { launchChromium, withPage } from '../../config/browser.js';
import { available, time } from '../measure.js';

const FRAMES = 12;
const LONG_SESSION = 1000;

/** Simulating is slow, so two exposures stand for all but the reference. */
async function writeLights(folder) {
  const scene = simulateScene({
    stars: 4000,
    common: { width: 6000, height: 4000, distortion: 0.004 },
    shots: [{}, { pan: [0.02, 0.01], roll: 0.2 }, { pan: [-0.01, 0.02], roll: 180 }],
  });
  const images = scene.shots.map((_, i) => scene.expose(i));
  const files = Array.from({ length: FRAMES }, (_, i) => join(folder, `light_${i}.fits`));
  for (const [i, file] of files.entries()) await writeImage(file, images[i && 1 + (i % 2)]);
  return files;
}

/** As `rbf register` does it, and once only: a user's run has no warm code either. */
async function timeRun(files, output) {
  const report = await startReport(output);
  let [cutting, records] = [0, []];
  const onFrame = (record, frame) => {
    const start = performance.now();
    report.onFrame(record, frame);
    cutting += (performance.now() - start) / 1e3;
  };
  const options = { output, reference: files[0], onFrame };
  const session = await time(async () => ({ records } = await registerSession(files, options)), 1);
  const writing = await time(() => report.write(records), 1);
  return { records, run: session.wall + writing.wall, page: cutting + writing.wall };
}

async function timeOpening(path) {
  const browser = await launchChromium();
  try {
    // Two frames after loading, the first has been painted.
    const painted =
      'new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(() => done(performance.now()))))';
    const open = () => withPage(pathToFileURL(path), (page) => page.evaluate(painted), { browser });
    return Math.min(await open(), await open(), await open()) / 1e3;
  } finally {
    await browser.close();
  }
}

export default async function reportPage(report) {
  const folder = mkdtempSync(join(tmpdir(), 'rbf-bench-'));
  try {
    const { records, run, page } = await timeRun(await writeLights(folder), join(folder, 'short'));
    const many = Array.from({ length: LONG_SESSION }, (_, i) => ({ ...records[1 + (i % 2)], name: `light_${i}` }));
    mkdirSync(join(folder, 'long'));
    const long = await time(async () => (await startReport(join(folder, 'long'))).write(many), 1);
    const [shortPage, longPage] = ['short', 'long'].map((name) => join(folder, name, 'report.html'));
    const megabytes = (path) => statSync(path).size / 1e6;
    report.table([
      { Job: `register ${FRAMES} frames of 24 megapixels`, Seconds: run, MB: '' },
      { Job: 'of which the page', Seconds: page, MB: megabytes(shortPage) },
      { Job: `the page of ${LONG_SESSION} frames, crops read from files`, Seconds: long.wall, MB: megabytes(longPage) },
    ]);
    const opening = available('chromium') ? await timeOpening(longPage) : undefined;
    report.targets([
      { name: "The page's share of the run, %", value: (100 * page) / run, atMost: 10 },
      { name: `MB for ${LONG_SESSION} frames`, value: megabytes(longPage), atMost: 20 },
      { name: 'Seconds to open them', value: opening, atMost: 2 },
    ]);
  } finally {
    rmSync(folder, { recursive: true });
  }
}
