// Where the time of one warm 24-megapixel frame goes, on one thread.
import { join } from 'node:path';
import { findPeaks, measureStars } from '@rbf/detect/internal';
import { readImage, writeImage } from '@rbf/io';
import { matchStars } from '@rbf/match';
import { assess, fitWithoutFolds } from '@rbf/quality';
import { bakeWarp, resample } from '@rbf/resample';
import { time } from '../measure.js';
import { frameName, writeFrames } from '../programs.js';
import { ordinaryNight, withScratch } from '../scenes.js';

const RUNS = 12;

export default (report) =>
  withScratch(async (path) => {
    const folder = await writeFrames(path('lights'), ordinaryNight());
    const { image: first } = await readImage(join(folder, frameName(0)));
    const reference = measureStars(first, findPeaks(first));
    const size = { width: first.width, height: first.height };
    // As in a session, pixels go into memory that is used again.
    const [memory, into] = [new Uint8Array(first.channels[0].byteLength), first.channels];

    const rows = [];
    async function stage(name, work) {
      let result;
      const { wall } = await time(async () => (result = await work()), RUNS);
      rows.push({ Stage: name, Milliseconds: Math.round(1e3 * wall) });
      return result;
    }
    const { image } = await stage('Read', () => readImage(join(folder, frameName(2)), { allocate: () => memory }));
    const peaks = await stage('Detect: filter', () => findPeaks(image));
    const stars = await stage('Detect: centroids', () => measureStars(image, peaks));
    // A copy each time, since the matcher remembers a list.
    const match = await stage('Match', () => matchStars(reference, { ...stars }));
    const fit = await stage('Fit, and check for folds', () => fitWithoutFolds(match, size));
    await stage('Assess', () => assess(fit, match, { reference: size, frame: size }));
    const baked = await stage('Bake', () => bakeWarp(fit.warp, size));
    const registered = await stage('Resample', () => resample(image, baked, { into }));
    await stage('Write', () => writeImage(path('registered.fits'), registered));
    report.note(`A frame after a meridian flip, with ${match.variances.length} pairs. The best of ${RUNS} runs.`);
    report.table([...rows, { Stage: 'All', Milliseconds: rows.reduce((sum, row) => sum + row.Milliseconds, 0) }]);
  });
