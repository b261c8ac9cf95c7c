import { detectStars } from '@rbf/detect';
import { decodeImage } from '@rbf/io';
import { checkFolds } from '@rbf/quality';
import { rmsDistance, simulateScene } from '@rbf/sky';
import sharp from 'sharp';
import { describe, expect, test } from 'vitest';
import { findRegistration } from '../src/index.ts';

const DITHER = { pan: [0.02, -0.015], roll: 0.1 };
const LENS = { distortion: 0.01, decentre: 0.1 };

/** Registers a scene's second shot to its first, and holds the result against the truth. */
function expectRegistered(options, limit, process = (image) => image) {
  const scene = simulateScene(options);
  return expectTrue(scene, findRegistration(process(scene.expose(1), 1), process(scene.expose(0), 0)), limit);
}

function expectTrue(scene, found, limit) {
  const { source, target } = scene.truth(0, 1);
  const error = rmsDistance(found.warp.inverse(target), source);
  expect(error).toBeLessThan(limit);
  expect(error).toBeLessThan(3 * found.quality.expectedError + 0.01);
  expect(checkFolds(found.warp, scene.shots[0]).folds).toHaveLength(0);
  return found;
}

function refusalOf(options) {
  const scene = simulateScene(options);
  try {
    return findRegistration(scene.expose(1), scene.expose(0));
  } catch (error) {
    return error;
  }
}

describe('what stays still', () => {
  test.each([
    ['hot pixels', { hotPixels: 3000 }],
    ['hot pixels that processing has smeared', { hotPixels: 800, hotPixelBlur: 1.8 }],
    ['hot pixels in a colour mosaic', { hotPixels: 3000, bayer: 'GRBG' }],
    ['cosmic rays', { cosmicRays: 600 }],
  ])('%s do not outvote 40 stars', (_, common) => {
    expectRegistered({ stars: 40, faintest: 5000, common, shots: [{}, DITHER] }, 0.08);
  });

  test('nor do lamps on the ground', () => {
    const common = { fieldOfView: 60, ground: 0.35 };
    const found = expectRegistered(
      { stars: 120, faintest: 3000, common, shots: [{}, { pan: [0.6, 0], roll: 1 }] },
      0.08,
    );
    expect(found.match.still.frameStars.length).toBeGreaterThan(100);
  });

  test.each([
    ['lamps, under a tracking mount', {}, {}],
    ['lamps, under a mount that tracks at half speed', {}, { pan: [0.5, 0.2], roll: 0.3 }],
    ['leaves, after a bump to the tripod', { leaves: 30000, ground: 0.55 }, { pan: [0.5, 0.2], roll: 0.3 }],
  ])('the sky is followed and not the %s', (_, ground, sky) => {
    const common = { fieldOfView: 60, ground: 0.25, ...ground };
    for (const seed of [1, 3, 5])
      expectRegistered({ seed, stars: 400, faintest: 2000, common, shots: [{}, { ...sky, groundShift: 7 }] }, 0.05);
  });

  test.each([
    ['only a few pixels against the stars', { stars: 70 }, { ground: 0.2 }, { roll: 0.3, groundShift: 3.5 }],
    ['and outnumber the stars four to one', { stars: 45 }, { ground: 0.3 }, { roll: -0.7, groundShift: 9 }],
    ['among cosmic rays', { stars: 150 }, { ground: 0.25, cosmicRays: 500 }, { roll: 0.6, groundShift: 12 }],
  ])('the sky is followed when the lamps move %s', (_, sky, ground, second) => {
    for (const seed of [1, 2, 3, 4]) {
      const shots = [{}, { pan: [-0.03, 0.01], ...second }];
      expectRegistered({ seed, ...sky, faintest: 2000, common: { fieldOfView: 20, ...ground }, shots }, 0.2);
    }
  });

  test('ripples are not taken for a step between sky and ground', () => {
    for (const seed of [1, 2, 3, 4, 5, 6]) {
      const options = { seed, stars: 200, faintest: 2500, shots: [{}, { ...DITHER, roll: 40, ripple: 1.2 }] };
      expect(expectRegistered(options, 0.2).quality.support).toBeGreaterThan(0.9);
    }
  });

  test.each([
    ['guided without dither', {}],
    ['with smeared hot pixels', { hotPixels: 500, hotPixelBlur: 1.8 }],
    ['under haze', { transparency: 0.3 }],
    ['with satellites', { satellites: 3 }],
  ])('a session that did not move gives the identity: %s', (_, second) => {
    const { hotPixels, hotPixelBlur } = { hotPixels: 50, hotPixelBlur: 0, ...second };
    expectRegistered({ common: { hotPixels, hotPixelBlur }, shots: [{}, second] }, 0.02);
  });

  test('the stars around a pole in a corner are paired, though they hardly move', () => {
    const { quality } = expectRegistered({ shots: [{}, { pan: [0.0011, -0.0016], roll: 0.1 }] }, 0.02);
    expect(quality.support).toBeGreaterThan(0.97);
  });

  test('smeared hot pixels behind a cloud are not paired, though the stars beside it hardly move', () => {
    for (const seed of [1, 2, 3]) {
      const common = { fwhm: 2, hotPixels: 1400, hotPixelBlur: 1.8, ...LENS };
      const shots = [{}, { pan: [0.0035, -0.0027], roll: 0.7, cloud: 0.47 }];
      const { quality } = expectRegistered({ seed, stars: 2500, faintest: 4000, common, shots }, 0.5);
      expect(quality.support).toBeLessThan(0.65);
    }
  });

  test.each([
    ['a narrow filter shows other stars, and nebulae', { filterScatter: 1, transparency: 0.3, nebula: 800 }],
    [
      'only the saturated stars are exact enough to show a tiny drift',
      { transparency: 0.1, fwhm: 4.5, pan: [3e-4, 0] },
    ],
  ])('a session that hardly moved keeps its stars when %s', (_, second) => {
    expect(expectRegistered({ stars: 1200, shots: [{}, second] }, 0.04).pairs).toBeGreaterThan(100);
  });

  test('sources that did not move at all bring a warning, since they may all be hot pixels', () => {
    const scene = simulateScene({ common: { transparency: 0, hotPixels: 400, hotPixelBlur: 1.8 }, shots: [{}, {}] });
    expect(findRegistration(scene.expose(1), scene.expose(0)).warnings.join()).toMatch(/did not move/);
    expect(expectRegistered({ shots: [{}, { pan: [3e-4, 0] }] }, 0.02).warnings).toEqual([]);
  });

  test('a session that did not move gives the identity with half of its sky in cloud', () => {
    expectRegistered({ shots: [{}, { cloud: 0.5 }] }, 0.05);
  });

  test.each([0, 1.6])('a drift of half a pixel is measured, with hot pixels smeared to %f px', (hotPixelBlur) => {
    const common = { hotPixels: 2000, hotPixelBlur };
    expectRegistered({ common, shots: [{}, { pan: [0.0008, 0] }] }, 0.025);
  });
});

describe('geometry', () => {
  test('a meridian flip through a decentred lens', () => {
    const options = { common: LENS, shots: [{}, { ...DITHER, roll: 180.3 }] };
    const { quality, homography } = expectRegistered(options, 0.04);
    expect(Math.abs(quality.rotation)).toBeCloseTo(179.7, 1);
    // Both residuals hold the stars' own noise. What the homography has beyond that is its true error.
    const { source, target } = simulateScene(options).truth(0, 1);
    const excess = Math.sqrt(quality.homographyResidual ** 2 - quality.residual ** 2);
    expect(excess / rmsDistance(homography.inverse(target), source)).toBeCloseTo(1, 0);
  });

  test.each([0, 180])('a mirror or another row order, turned by %i°', (roll) => {
    const { quality } = expectRegistered({ shots: [{}, { ...DITHER, roll, mirrored: true }] }, 0.02);
    expect(quality.mirrored).toBe(true);
  });

  test.each([
    ['a wide lens', { fieldOfView: 80, distortion: -0.03 }, { pan: [9, 3], roll: 8 }, 0.06],
    ['a fisheye after hours', { fieldOfView: 150, fisheye: true }, { pan: [25, 8], roll: 35 }, 0.12],
    ['ripples that no lens formula has', {}, { ...DITHER, ripple: 0.8 }, 0.1],
  ])('%s', (_, common, second, limit) => {
    expectRegistered({ stars: 1200, faintest: 2000, common, shots: [{}, second] }, limit);
  });

  test.each([
    [0.25, 250, 0.3],
    [4, 2500, 0.06],
  ])('another rig and filter at %f times the scale', (scale, stars, limit) => {
    const other = { fieldOfView: 2 / scale / 1.2, width: 1000, height: 900, roll: 37, filterScatter: 0.6 };
    const { quality } = expectRegistered({ stars, faintest: 4000, shots: [{}, other] }, limit);
    expect(quality.scale / scale).toBeCloseTo(1, 2);
  });

  test('mosaic panels that share a tenth', () => {
    const { quality } = expectRegistered(
      { stars: 900, faintest: 2000, shots: [{}, { pan: [1.8, 0], roll: 0.5 }] },
      0.05,
    );
    expect(quality.overlap).toBeCloseTo(0.1, 1);
  });
});

describe('the number of stars', () => {
  test('four are enough, and three are not', () => {
    const scene = simulateScene({ stars: 12, faintest: 30000, shots: [{}, { pan: [-0.01, 0.01], roll: 0.3 }] });
    const brightest = (shot, count) => {
      const { points, variances, width, height } = detectStars(scene.expose(shot));
      return { width, height, points: points.slice(0, 2 * count), variances: variances.slice(0, count) };
    };
    expectTrue(scene, findRegistration(brightest(1, 4), brightest(0, 4)), 0.1);
    expect(() => findRegistration(brightest(1, 3), brightest(0, 4))).toThrow(/Found 3 stars and need 4/);
  });

  test('100,000', () => {
    const common = { width: 2400, height: 1600, fwhm: 2.2, ...LENS };
    expectRegistered({ stars: 100000, faintest: 400, common, shots: [{}, { ...DITHER, roll: 180 }] }, 0.015);
  });
});

describe('stars that are hard to measure', () => {
  test.each([
    ['on bright nebulae with knots', { nebula: 6000 }, {}, 0.05],
    ['in amp glow', { ampGlow: 20000 }, {}, 0.03],
    ['trailed', {}, { trail: 14 }, 0.08],
    ['trailed so far that each end looks like a star', { transparency: 6, fwhm: 2 }, { trail: 19 }, 0.15],
    ['defocused into rings', {}, { defocus: 6 }, 0.12],
    ['defocused into thin, bright rings', { transparency: 8, fwhm: 2.4 }, { defocus: 7 }, 0.15],
    ['saturated', { transparency: 200 }, {}, 0.03],
    ['undersampled', { fwhm: 1.2 }, {}, 0.03],
    ['among satellites', { satellites: 8 }, {}, 0.02],
    ['in a colour mosaic', { bayer: 'RGGB' }, { roll: 180 }, 0.04],
  ])('%s', (_, common, second, limit) => {
    expectRegistered({ stars: 400, faintest: 3000, common, shots: [{}, { ...DITHER, ...second }] }, limit);
  });

  test('among the blocks of a coarse JPEG', async () => {
    const scene = simulateScene({ stars: 400, faintest: 3000, shots: [{}, DITHER] });
    const compress = async ({ width, height, channels: [samples] }) => {
      const stretched = Uint8Array.from(samples, (value) => Math.min(255, 3 * Math.sqrt(Math.max(0, value - 600))));
      const picture = sharp(stretched, { raw: { width, height, channels: 1 } });
      return (await decodeImage(await picture.jpeg({ quality: 40 }).toBuffer())).image;
    };
    expectTrue(scene, findRegistration(await compress(scene.expose(1)), await compress(scene.expose(0))), 0.08);
  });
});

describe.each([0, NaN])('missing data stored as %f', (blank) => {
  /** A slanted border and a grid of holes, in the same place in every frame. */
  function punch({ width, height, channels: [samples] }) {
    const isMissing = (x, y) => x + 0.2 * y < 300 || (x % 90 < 14 && y % 70 < 9);
    const kept = Float32Array.from(samples, (value, i) =>
      isMissing(i % width, Math.floor(i / width)) ? blank : value,
    );
    return { width, height, channels: [kept] };
  }

  test('does not disturb the warp', () => {
    expectRegistered({ stars: 150, faintest: 3000, shots: [{}, DITHER] }, 0.04, punch);
  });

  test('has no stars on its edges, and does not count as sky', () => {
    const empty = simulateScene({ shots: [{ transparency: 0, hotPixels: 0 }] }).expose(0);
    const stars = detectStars(punch(empty));
    expect(stars.count).toBeLessThan(4);
    expect(stars.background / detectStars(empty).background).toBeCloseTo(1, 1);
  });
});

describe('frames that are partly or wholly lost', () => {
  test('cloud over half the frame brings a warning, and a warp that stays calm behind it', () => {
    const { warnings, quality } = expectRegistered({ common: LENS, shots: [{}, { roll: 180, cloud: 0.5 }] }, 1.5);
    expect(warnings.join()).toMatch(/has no matched stars/);
    expect(quality.support).toBeCloseTo(0.52, 1);
    expect(quality.supportedError).toBeLessThan(quality.expectedError / 2);
  });

  test('so does cloud among stars so sparse that most of the frame seems near one', () => {
    const shots = [{}, { roll: 175, cloud: 0.4 }];
    const common = { distortion: 0.012, decentre: 0.2 };
    const { warnings, quality } = expectRegistered({ stars: 28, faintest: 4000, common, shots }, 1);
    expect(quality.support).toBeGreaterThan(0.8);
    expect(warnings).toEqual([expect.stringMatching(/has no matched stars/)]);
  });

  test('a flip so exact that the middle of a thin field seems not to have moved', () => {
    expectRegistered({ seed: 4, stars: 40, faintest: 4000, common: LENS, shots: [{}, { roll: 180, cloud: 0.4 }] }, 1.5);
  });

  test.each([
    ['a dark frame', {}, { transparency: 0, skyLevel: 0 }, 'too-few-stars'],
    [
      'a dark frame with smeared hot pixels',
      { hotPixels: 400, hotPixelBlur: 1.8 },
      { transparency: 0 },
      'only-still-sources',
    ],
    ['an overcast sky over lamps', { ground: 0.3 }, { transparency: 0 }, 'only-still-sources'],
    ['another target', {}, { otherTarget: true }, 'no-common-stars'],
    [
      'another target, with the same smeared hot pixels',
      { hotPixels: 900, hotPixelBlur: 1.8 },
      { otherTarget: true },
      'only-still-sources',
    ],
  ])('%s is refused', (_, common, second, code) => {
    expect(refusalOf({ stars: 300, common, shots: [{}, second] })).toMatchObject({ name: 'Refusal', code });
  });
});

test('a guess proves a match that the few stars in common could not, and a wrong guess proves nothing', () => {
  const scene = simulateScene({
    stars: 900,
    faintest: 2000,
    shots: [{}, { pan: [1.85, 1.05] }, { otherTarget: true }],
  });
  const [reference, frame, stranger] = [0, 1, 2].map((shot) => detectStars(scene.expose(shot)));
  const { source, target } = scene.truth(0, 1);
  const guess = { map: (points) => points.map((value, i) => value + target[i & 1] - source[i & 1]) };
  expectTrue(scene, findRegistration(frame, reference, { guess }), 0.3);
  expect(() => findRegistration(stranger, reference, { guess })).toThrow(/share no pattern/);
});
