import { readImage, writeImage } from '@rbf/io';
import { seededRandom, simulateScene } from '@rbf/sky';
import { beforeAll, describe, expect, test } from 'vitest';
import { available } from '../../../tooling/config/needs.js';
import { readXdrz } from '../../../packages/register/test/read-xdrz.ts';
import { workshop } from './helpers.ts';

const { folder, observe } = workshop();
const [width, height] = [64, 48];
const WHITE = 65535;

/** `countsAt` gives 16-bit counts. */
async function save(name, countsAt, cards = {}) {
  const samples = Uint16Array.from({ length: width * height }, (_, i) =>
    Math.round(countsAt(i % width, Math.floor(i / width))),
  );
  const metadata = { cards: Object.entries(cards).map(([key, value]) => ({ key, value })) };
  await writeImage(
    `${folder}/${name}.fits`,
    { width, height, channels: [samples], bayer: cards.BAYERPAT },
    { metadata },
  );
}

async function counts(name, channel = 0) {
  const samples = (await readImage(`${folder}/${name}.xisf`)).image.channels[channel];
  return Array.from(samples, (value) => (samples instanceof Uint16Array ? value : value * WHITE));
}

const range = (values) => [Math.min(...values), Math.max(...values)];
const about = (value, slack) => Array(2).fill(expect.toSatisfy((found) => Math.abs(found - value) <= slack));
const run = (process, settings) =>
  `var P = Object.assign(new ${process}, ${JSON.stringify(settings).replaceAll('"@', 'HERE + "/')}); out.ok = P.executeGlobal();`;

test('ImageCalibration takes masters as PixInsight means them', async () => {
  const bias = (x) => 500 + x;
  const current = (x, y) => 40 * y;
  const response = (x) => (x < 8 ? 0.8 + x / 40 : 1);
  await save('bias', bias);
  await save('dark', (x, y) => bias(x) + current(x, y), { EXPTIME: 100 });
  await save('current', current, { EXPTIME: 100 });
  await save('flat', (x) => 30000 * response(x));
  await save('raw-flat', (x, y) => bias(x) + current(x, y) / 10 + 30000 * response(x), { EXPTIME: 10 });
  await save('light', (x, y) => bias(x) + current(x, y) + 2000 * response(x), { EXPTIME: 100 });
  await save('short', (x, y) => 100 + bias(x) + current(x, y) / 2 + 2000 * response(x), { EXPTIME: 50, PEDESTAL: 100 });
  const common = {
    masterBiasPath: '@bias.fits',
    masterDarkPath: '@dark.fits',
    masterFlatPath: '@flat.fits',
    optimizeDarks: false,
  };
  const cases = [
    ['light', { masterBiasPath: '' }, 2000, 'masterBiasPath is empty'],
    ['light', { evaluateNoise: true, inputHints: 'fits-keywords raw cfa', useFileThreads: false }, 2000, ''],
    ['light', { masterBiasEnabled: false, outputPedestal: 300, outputSampleFormat: 0 }, 2300, ''],
    [
      'light',
      { masterDarkPath: '@current.fits', calibrateDark: false, overscanEnabled: true },
      2000,
      'ignores overscanEnabled.',
    ],
    [
      'short',
      { masterFlatPath: '@raw-flat.fits', calibrateFlat: true, optimizeDarks: true },
      2000,
      'for optimizeDarks',
    ],
  ];
  for (const [name, settings, level, warning] of cases) {
    const targetFrames = [
      [true, `@${name}.fits`],
      [false, ''],
      [true, '@gone.fits'],
    ];
    const out = await observe(
      `${run('ImageCalibration', { ...common, ...settings, targetFrames, overwriteExistingFiles: true })} out.rows = P.outputData;`,
    );
    expect(range(await counts(`${name}_c`))).toEqual(about(level, 1.5));
    expect(out.rows.map((row) => row.slice(0, 2))).toEqual([
      [`${folder}/${name}_c.xisf`, name === 'short' ? 0.5 : 1],
      ['', 0],
      ['', 0],
    ]);
    expect(out.stderr).toContain('gone.fits: cannot be read');
    expect(/^Warning.*/m.exec(out.stderr)?.[0] ?? '').toEqual(warning && expect.stringContaining(warning));
  }
});

test('CosmeticCorrection mends what the dark, the list and the frame itself show', async () => {
  const random = seededRandom(1);
  const faults = {
    dark: (x, y) => x === 5 && y === 7,
    list: (x, y) => y === 20 && x >= 30,
    own: (x, y) => x === 50 && y === 40,
  };
  await save('hot', (x, y) => 1000 + 10 * random.uniform() + 9000 * Object.values(faults).some((is) => is(x, y)));
  await save('hot-dark', (x, y) => (faults.dark(x, y) ? 40000 : 100));
  const settings = {
    dark: { useMasterDark: true, masterDarkPath: '@hot-dark.fits', hotDarkCheck: true, hotDarkLevel: 0.5 },
    list: {
      useDefectList: true,
      defects: [
        [true, true, 20, true, 30, 99],
        [false, false, 5, false, 0, 0],
      ],
    },
    own: { useAutoDetect: true, hotAutoCheck: true, coldAutoCheck: true, hotAutoValue: 2 },
  };
  const left = [];
  for (const [kind, more] of Object.entries(settings)) {
    const { stderr } = await observe(
      run('CosmeticCorrection', { ...more, targetFrames: [[true, '@hot.fits']], postfix: kind }),
    );
    expect(stderr.includes('ignores hotAutoValue.')).toBe(kind === 'own');
    const result = await counts(`hot${kind}`);
    const isLeft = (is) => result.some((value, i) => value > 1100 && is(i % width, Math.floor(i / width)));
    left.push(Object.values(faults).map(isLeft));
  }
  expect(left).toEqual([
    [false, true, true],
    [true, false, true],
    [false, expect.any(Boolean), false],
  ]);
});

test("Debayer goes by the header, or by the script's pattern, which starts at the picture's top", async () => {
  const mosaic = (x, y) => [3000, 2000, 2000, 1000][(x % 2) + 2 * (y % 2)];
  await save('named', mosaic, { BAYERPAT: 'RGGB' });
  await save('bare', mosaic, { ROWORDER: 'BOTTOM-UP' });
  const targetItems = [
    [true, '@named.fits'],
    [true, '@bare.fits'],
  ];
  const first = await observe(
    `${run('Debayer', { targetItems, outputSeparateChannels: true })} out.rows = P.outputFileData;`,
  );
  expect(first.rows).toEqual([[`${folder}/named_d.xisf`], ['']]);
  expect(first.stderr).toMatch(/debayerMethod VNG[^]*bare.fits: .*Set Debayer.cfaPattern/);
  await observe(run('Debayer', { targetItems: targetItems.slice(1), cfaPattern: 3 }));
  for (const [channel, level] of [3000, 2000, 1000].entries()) {
    for (const name of ['named_d', 'bare_d']) expect(range(await counts(name, channel))).toEqual(about(level, 0.1));
    expect(range(await counts(`named_d_${'RGB'[channel]}`))).toEqual(about(level, 0.1));
  }
});

describe('ImageIntegration', () => {
  const frames = [0, 1, 2, 3, 4];
  /** Gives the samples at (9, 20) and (9, 30) of each window, and the process. Constants go by name. */
  const integrate = (stem, settings, after = '') =>
    observe(`
      var P = new ImageIntegration, settings = ${JSON.stringify(settings)};
      P.images = [${frames}].map(function (i) { return [true, HERE + "/${stem}" + i + ".fits", "", ""]; });
      for (var name in settings) P[name] = ImageIntegration[settings[name]] ?? settings[name];
      P.executeGlobal();
      ${after};
      out.active = ImageWindow.activeWindow.mainView.id;
      out.process = P;
      ImageWindow.windows.forEach(function ({ mainView: view }) { out[view.id] = [view.image.sample(9, 20), view.image.sample(9, 30)]; });`);
  const levels = (values, slack = 15) =>
    values.map((value) => expect.toSatisfy((found) => Math.abs(WHITE * found - value) <= slack));
  const [atFirst, atSecond] = [
    [expect.closeTo(0.2), 0],
    [0, expect.closeTo(0.2)],
  ];

  beforeAll(async () => {
    const random = seededRandom(2);
    for (const i of frames) {
      const fault = (y) => (i === 2 && y === 20 ? 5000 : i === 3 && y === 30 ? -500 : 0);
      await save(`sub${i}`, (x, y) => 1100 + 20 * random.uniform() + fault(y), { PEDESTAL: 100 });
      await save(`dusk${i}`, (x, y) => (1 + i) * (1000 + fault(y)) + 20 * random.uniform());
      const cards = { EXPTIME: i === 4 ? 360 : 60, SSWEIGHT: i === 0 ? 6 : 1 };
      await save(`step${i}`, (x, y) => (i === 0 && y === 30 ? 0 : [100, 200, 300, 400, 4000][i]), cards);
    }
  });

  test('rejects if asked to, and names what it does in its own way', async () => {
    const plain = await integrate('sub', { bufferSizeMB: 32, generateSlopeMaps: false });
    const weights = plain.process.imageData.map(([weight]) => weight);
    const shares = weights.map((weight) => weight / weights.reduce((sum, each) => sum + each));
    expect(shares).toEqual(Array(5).fill(expect.closeTo(0.2, 1)));
    expect(plain).toMatchObject({
      integration: levels([1010 + 5000 * shares[2], 1010 - 500 * shares[3]], 10),
      stderr: '5 images -> integration\n',
    });
    expect(plain).not.toHaveProperty('rejection_high');
    expect(await integrate('sub', { rejection: 'SigmaClip', sigmaHigh: 2, weightMode: 'MedianWeight' })).toMatchObject({
      active: 'integration',
      integration: levels([1010, 1010]),
      rejection_high: atFirst,
      rejection_low: atSecond,
      process: { lowRejectionMapImageId: 'rejection_low', totalRejectedHighRK: width, numberOfPixels: width * height },
      stderr: expect.stringMatching(/ignores sigmaHigh\.[^]*rejection SigmaClip[^]*weightMode MedianWeight/),
    });
  });

  test.each([
    ['sub', 'NoNormalization', 1010],
    ['dusk', 'Multiplicative', 3010],
  ])('a master of %s frames has rejection maps too', async (stem, normalization, level) => {
    const out = await integrate(stem, { normalization, rejection: 'PercentileClip' });
    expect(out).toMatchObject({
      integration: levels([level, level], 30),
      rejection_high: atFirst,
      rejection_low: atSecond,
    });
    expect([out.process.imageData[2][6], out.process.imageData[3][3]]).toEqual([width, width]);
  });

  test.each([
    [{}, [1000, 1225]],
    [{ rangeClipLow: false }, [1000, 980]],
    [{ combination: 'Median' }, [300, 350]],
    [{ combination: 'Minimum' }, [100, 200]],
    [{ combination: 'Maximum' }, [4000, 4000]],
    [{ weightMode: 'ExposureTime' }, [2500, 24900 / 9]],
    [{ weightMode: 'KeywordWeight', weightKeyword: 'SSWEIGHT' }, [550, 1225]],
  ])('with no normalization or rejection, %j is exact', async (settings, expected) => {
    expect(await integrate('step', { normalization: 'NoNormalization', ...settings })).toMatchObject({
      integration: levels(expected, 0.01),
      stderr: '5 images -> integration\n',
    });
  });

  test('names a frame that has no weight', async () => {
    const settings = { weightMode: 'KeywordWeight', weightKeyword: 'SSWEIGHT' };
    await expect(integrate('sub', settings)).rejects.toThrow('sub0.fits: has no positive SSWEIGHT');
  });

  test('can close the windows of the run before', async () => {
    const settings = { normalization: 'NoNormalization', closePreviousImages: true };
    const out = await integrate('step', settings, 'P.combination = P.Maximum; P.executeGlobal()');
    expect(out).toMatchObject({ active: 'integration', integration: levels([4000, 4000]) });
  });
});

test.runIf(available('python:numpy'))('drizzle data names the mosaic that was demosaiced', async () => {
  const common = { width: 300, height: 200, hotPixels: 0, bayer: 'GBRG' };
  const scene = simulateScene({ stars: 60, faintest: 9000, common, shots: [{}, { pan: [0.1, 0], roll: 3 }] });
  for (const i of [0, 1]) await writeImage(`${folder}/${i}.fits`, scene.expose(i));
  const debayer = run('Debayer', {
    targetItems: [
      [true, '@0.fits'],
      [true, '@1.fits'],
    ],
  });
  const align = {
    referenceImage: '@0_d.xisf',
    referenceIsFile: true,
    targets: [[true, true, '@1_d.xisf']],
    generateDrizzleData: true,
  };
  await observe(debayer + run('StarAlignment', align));
  const { source, target } = scene.truth(0, 1);
  const read = readXdrz(
    `${folder}/1_d_r.xdrz`,
    source.map((value) => value + 0.5),
  );
  expect(read).toMatchObject({ source: `${folder}/1_d.xisf`, mosaic: [`${folder}/1.fits`, 'GBRG'], size: [300, 200] });
  expect(range(read.mapped.map((value, i) => value - 0.5 - target[i]))).toEqual(about(0, 0.15));
});
