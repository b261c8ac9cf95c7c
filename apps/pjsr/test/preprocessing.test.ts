import { readImage, writeImage } from '@rbf/io';
import { seededRandom, simulateScene } from '@rbf/sky';
import { expect, test } from 'vitest';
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

test('ImageIntegration rejects if asked to, and names what it does in its own way', async () => {
  const random = seededRandom(2);
  for (const i of [0, 1, 2, 3, 4]) {
    await save(`sub${i}`, (x, y) => 1100 + 20 * random.uniform() + (i === 2 && y === 20 ? 5000 : 0), { PEDESTAL: 100 });
  }
  const images = [0, 1, 2, 3, 4].map((i) => [true, `@sub${i}.fits`, '', '']);
  const integrate = (settings) =>
    observe(`${run('ImageIntegration', { images, ...settings })}
      var view = ImageWindow.activeWindow.mainView, map = View.viewById(P.highRejectionMapImageId);
      out.result = [view.id, 65535 * view.image.sample(9, 20), map.isNull ? null : map.image.sample(9, 20)];`);
  const level = (value) => expect.closeTo(value, -1.5);
  expect(await integrate({ bufferSizeMB: 32 })).toMatchObject({
    result: ['integration', level(2010), null],
    stderr: '5 images -> integration\n',
  });
  expect(await integrate({ rejection: 3, sigmaHigh: 2, weightMode: 6 })).toMatchObject({
    result: ['integration', level(1010), expect.closeTo(0.2)],
    stderr: expect.stringMatching(/ignores sigmaHigh\.[^]*rejection SigmaClip[^]*weightMode KeywordWeight/),
  });
  expect((await integrate({ combination: 3, normalization: 0 })).result[1]).toEqual(level(6010));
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
