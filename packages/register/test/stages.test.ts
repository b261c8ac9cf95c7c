// Each stage alone, with no files and no threads.
import { registerImage } from '@rbf/register';
import { expect, test } from 'vitest';
import { fitFrame } from '../src/fit/fit-frame.ts';
import { sortOut } from '../src/list/skip.ts';
import { measureImage } from '../src/measure/measure-image.ts';
import { remainingWork } from '../src/output/resume.ts';
import { renderFrame } from '../src/render/render-frame.ts';
import { samplesOf, surveyFrames } from '../src/survey/survey.ts';
import { starShape } from '../src/survey/usual-star.ts';
import { SIZE, smallScene } from './helpers.ts';

test('measure, survey, fit and render put a frame on its reference', () => {
  const scene = smallScene();
  const images = [0, 1, 2].map((i) => scene.expose(i));
  const measured = images.map((image, i) => ({ file: `${i}`, offCentre: i ? 9 : 0, ...measureImage(image) }));
  const { reference, witnesses } = surveyFrames(measured);
  expect([reference.file, witnesses.length]).toEqual(['0', 2]);

  const { warp } = fitFrame(measured[2], reference.stars, {});
  const source = { image: images[2], metadata: { format: 'fits', sampleType: 'uint16', cards: [] } };
  const { image } = renderFrame(source, { warp, grid: SIZE, header: { cards: [] } }, { sampleType: 'float32' });
  expect(Math.hypot(...fitFrame(measureImage(image), reference.stars, {}).shift)).toBeLessThan(0.05);
});

test('options of the matcher and the resampler reach them through registerImage', () => {
  const scene = smallScene();
  const into = [new Float32Array(SIZE.width * SIZE.height)];
  const { image, registration } = registerImage(scene.expose(1), scene.expose(0), { maxPairs: 20, into });
  expect(registration.pairs).toBeLessThanOrEqual(20);
  expect(image.channels[0].buffer).toBe(into[0].buffer);
});

test('bright knots of a nebula do not pass for the usual star, nor a few specks among fat stars', () => {
  const sources = (narrow) => {
    const fwhms = Float64Array.from({ length: 100 }, (_, i) => (i < 100 - narrow ? 18 : 3));
    return { fwhms, roundnesses: fwhms.map(() => 1), flags: new Uint8Array(100) };
  };
  expect([30, 4].map((narrow) => starShape(sources(narrow), Array(100).keys()).fwhm)).toEqual([3, 18]);
});

test('the list leaves out calibration frames and previews', () => {
  const file = (name, kind, format = 'fits') => ({
    file: name,
    info: { kind, width: 9, metadata: { format, cards: [] } },
  });
  const { kept, skipped } = sortOut([file('a.fits'), file('a.jpg', undefined, 'jpeg'), file('b.fits', 'dark')], {});
  expect([kept.map(({ file }) => file), skipped.map(({ kind }) => kind)]).toEqual([['a.fits'], ['dark', 'thumbnail']]);
});

test('the samples hold every frame once, and the first holds the middle one', () => {
  const samples = samplesOf(41).map((sample) => sample.map(({ place }) => place));
  expect(samples.flat().sort((a, b) => a - b)).toEqual([...Array(41).keys()]);
  expect(samples[0]).toContain(20);
});

const grid = { ...SIZE, origin: [0, 0], scale: 1 };
const paths = { file: 'a', reference: { file: 'r' } };
const saved = { ...paths, status: 'registered', grid, keys: { fit: 'F', image: 'I' } };

test.each([
  ['done', {}, {}],
  ['fit', {}, { saved: undefined }],
  ['fit', { fitKey: 'other' }, {}],
  ['fit', {}, { saved: { status: 'refused' } }],
  ['render', {}, { saved: undefined, previous: saved }],
  ['render', { imageKey: 'other' }, {}],
  ['render', {}, { hasPictures: false }],
  ['render', { imageKey: undefined, grid: { ...grid, scale: 2 } }, {}],
  ['done', { imageKey: undefined }, { hasPictures: false }],
  ['rename', { paths: { ...paths, file: 'moved' } }, {}],
])('work resumes at %s for %j after %j', (from, wanted, earlier) => {
  const work = remainingWork(
    { paths, fitKey: 'F', imageKey: 'I', ...wanted },
    { saved, hasPictures: true, ...earlier },
  );
  expect(work.from).toBe(from);
});
