// What several frames show that two cannot, with no files and no threads.
import { linearWarp, warpFromJson } from '@rbf/core';
import { typicalShape } from '@rbf/detect/internal';
import { rmsDistance, simulateScene } from '@rbf/sky';
import { expect, test } from 'vitest';
import { hardSession } from '../../../tooling/bench/hard-sessions.js';
import { crossCheck } from '../src/fit/cross-check.ts';
import { findRegistration } from '../src/fit/find-registration.ts';
import { fitFrame } from '../src/fit/fit-frame.ts';
import { measureImage } from '../src/measure/measure-image.ts';
import { factsOf, findingsOf, isConclusive, referenceStars, skyOf, surveyFrames } from '../src/survey/survey.ts';
import { smallScene } from './helpers.ts';

const dithered = (...shots) => shots.map((shot, k) => ({ pan: [0.02 * k, 0.013 * ((k * k) % 5)], ...shot }));

function surveyed(shots, options = {}, given = undefined) {
  return surveyOf(smallScene(shots, options), given);
}

function surveyOf(scene, given = undefined, model = 'similarity') {
  const { shots } = scene;
  const frames = shots.map((_, index) => ({ index, ...measureImage(scene.expose(index)) }));
  const survey = surveyFrames(frames, given);
  const reference = survey.reference.index;
  const fit = (index) => fitFrame(skyOf(frames[index], survey), referenceStars(survey), { model }, findingsOf(survey));
  const error = (index) => {
    const { source, target } = scene.truth(reference, index);
    return rmsDistance(warpFromJson(fit(index).warp).map(source), target);
  };
  const worst = (indices = [...shots.keys()]) => Math.max(...indices.filter((i) => i !== reference).map(error));
  return { scene, frames, survey, reference, fit, error, worst };
}

test('a sound pair is conclusive, and nothing in its survey would make a grown session fit again', () => {
  const { survey, frames } = surveyed(dithered({}, {}), {}, 0);
  expect(isConclusive(survey)).toBe(true);
  expect(factsOf(survey)).toEqual([]);
  expect(referenceStars(survey).count).toBe(frames[0].stars.count);
});

test.each([
  ['bad columns', { badColumns: 14 }],
  ['hot pixels that look like stars', { hotPixels: 200, hotPixelBlur: 3 }],
])('%s leave the lists, and an overcast frame is not matched by them', (_, common) => {
  const { survey, frames, fit, worst } = surveyed(dithered({}, {}, {}, {}, { transparency: 0 }), { stars: 30, common });
  expect(frames[0].stars.count).toBeGreaterThan(90);
  expect(skyOf(frames[0], survey).stars.count).toBeLessThan(45);
  expect(worst([0, 1, 2, 3])).toBeLessThan(0.2);
  expect(() => fit(4)).toThrow(expect.objectContaining({ name: 'Refusal' }));
  expect(isConclusive(surveyFrames(frames.slice(0, 2), 0))).toBe(false);
});

test.each([
  ['was never dithered', [0, 0, 0, 0]],
  ['was dithered once', [0, 0, 0, 0.05, 0.05]],
])('a night that %s keeps its stars', (_, pans) => {
  const common = { hotPixels: 60, hotPixelBlur: 1.8 };
  const { fit, reference, worst } = surveyed(
    pans.map((pan) => ({ pan: [pan, 0] })),
    { common },
  );
  expect(fit(reference === 0 ? 1 : 0).pairs).toBeGreaterThan(55);
  expect(worst()).toBeLessThan(0.05);
});

test('a few fat stars among hot pixels are followed, and their width is the one reported', () => {
  const common = { width: 700, height: 500, fwhm: 12, hotPixels: 200, hotPixelBlur: 1.6 };
  const { survey, frames, worst } = surveyed(dithered({}, {}, {}, {}), { stars: 14, faintest: 1e5, common });
  expect(frames[0].stars.count).toBeGreaterThan(100);
  expect(skyOf(frames[0], survey).stars.count).toBeLessThan(25);
  expect(typicalShape(skyOf(frames[0], survey).stars).fwhm).toBeGreaterThan(11);
  expect(worst()).toBeLessThan(0.5);
});

test.each([
  ['doubled', { jolt: [9, 5, 0.5], fwhm: 2.4 }],
  ['doubled', { jolt: [-30, 41, 0.25], fwhm: 2.4 }],
  ['trailed', { trail: 8 }],
  ['defocused', { defocus: 3, transparency: 3 }],
])('a %s frame is flagged, and is not the reference', (flaw, shot) => {
  const { reference, fit, worst } = surveyed(dithered({}, {}, shot, {}));
  expect(reference).not.toBe(2);
  expect(fit(2)).toMatchObject({ flaw, warnings: expect.arrayContaining([expect.stringMatching(/^Its stars are/)]) });
  expect(fit(reference === 0 ? 1 : 0).flaw).toBeUndefined();
  expect(worst([0, 1, 3])).toBeLessThan(0.05);
});

test('a doubled reference that the user named does not split the session', () => {
  const { fit, scene } = surveyed(dithered({}, {}, { jolt: [9, 5, 0.5] }, {}, {}), {}, 2);
  const slips = [0, 1, 3, 4].map((index) => {
    const { source, target } = scene.truth(2, index);
    return warpFromJson(fit(index).warp).map(source)[0] - target[0];
  });
  expect(Math.max(...slips) - Math.min(...slips)).toBeLessThan(0.2);
});

test.each([
  ['binned', { width: 210, height: 150, fwhm: 1.5 }],
  ['of another target', { otherTarget: true, fwhm: 2 }],
])('three sharper frames of seven that are %s do not give the reference', (_, odd) => {
  expect([0, 1, 5, 6]).toContain(surveyed(dithered({}, {}, odd, odd, odd, {}, {})).reference);
});

test('lamps under a tracking mount leave the reference, so that an overcast frame cannot follow them', () => {
  const shots = dithered({}, {}, {}, {}, { transparency: 0 }).map((shot, k) => ({ ...shot, groundShift: 25 * k }));
  const { frames, reference, fit, worst } = surveyed(shots, { common: { width: 700, height: 500, ground: 0.25 } });
  expect(findRegistration(frames[4].stars, frames[reference].stars).pairs).toBeGreaterThan(20);
  expect(() => fit(4)).toThrow(expect.objectContaining({ name: 'Refusal' }));
  expect(worst([0, 1, 2, 3])).toBeLessThan(0.1);
});

test('a warp that the other frames contradict is fitted again from where they point, or else refused', () => {
  const { survey, frames, scene } = surveyed(dithered({}, {}, {}, {}), {}, 0);
  const [reference, { stars }] = [frames[0].stars, frames[2]];
  const refit = (guess) => findRegistration(stars, reference, { guess, model: 'similarity' });
  const right = refit(undefined);
  const wrong = { ...right, warp: linearWarp(), match: { ...right.match, source: new Float64Array() } };
  const { source, target } = scene.truth(0, 2);
  expect(crossCheck(right, stars, survey.witnesses, refit)).toBe(right);
  expect(rmsDistance(crossCheck(wrong, stars, survey.witnesses, refit).warp.map(source), target)).toBeLessThan(0.05);
  expect(() => crossCheck(wrong, stars, survey.witnesses, () => wrong)).toThrow(/in two ways, \d+ px apart/);
});

test.each([
  ['lamps creep under a guided sky', 171, 0.05],
  ['hot pixels outnumber the stars of a guided night', 230, 0.2],
  ['a guided night has eight fat stars among bad columns', 10, 0.5],
  ['the stars stay still between two dithers, and the lamps do not', 244, 0.3],
])('every sound frame follows the stars when %s', (_, seed, limit) => {
  const { scene, troubles } = hardSession(seed);
  const { worst } = surveyOf(simulateScene(scene), undefined, 'auto');
  expect(worst([...troubles.keys()].filter((frame) => !troubles[frame]))).toBeLessThan(limit);
});

test('frames that were registered before keep their stars, though a nebula has wider knots', () => {
  const { survey, frames, reference } = surveyed([{}, {}, {}, {}], { common: { nebula: 2000, fwhm: 2 } });
  expect(referenceStars(survey).count).toBeGreaterThan(0.9 * frames[reference].stars.count);
});

test('cosmic rays do not make the reference seem trailed', () => {
  const { frames, reference, survey } = surveyed(dithered({}, {}, {}), { stars: 30, common: { cosmicRays: 90 } });
  expect(typicalShape(frames[reference].stars).roundness).toBeLessThan(0.6);
  expect(fitFrame(skyOf(frames[reference], survey), undefined, {}, findingsOf(survey)).flaw).toBeUndefined();
});

test.each([
  ['doubled', { jolt: [9, 5, 0.4] }],
  ['defocused', { defocus: 3 }],
])('a %s frame is flagged though the knots of a nebula outshine its stars', (flaw, shot) => {
  const common = { width: 720, height: 480, nebula: 5000, fwhm: 2.4 };
  expect(surveyed(dithered({}, {}, shot, {}), { common }).fit(2).flaw).toBe(flaw);
});

test('hot pixels that are wider than the stars are not taken for a sky that was registered before', () => {
  const { worst } = surveyOf(simulateScene(hardSession(20242).scene), 3);
  expect(worst([0, 5, 6, 7])).toBeLessThan(0.2);
});

test('a frame in which only the lamps match is refused, when the others show the sky', () => {
  const { fit, error } = surveyOf(simulateScene(hardSession(20060).scene), 3, 'auto');
  expect(error(0)).toBeLessThan(0.1);
  expect(() => fit(1)).toThrow(/none of the stars that other frames match/);
});

test('a frame that follows the blotches of bad columns is warned of as unmoved', () => {
  const { fit } = surveyOf(simulateScene(hardSession(20141).scene), 3, 'auto');
  expect(fit(1).warnings.join()).toMatch(/did not move at all/);
});
