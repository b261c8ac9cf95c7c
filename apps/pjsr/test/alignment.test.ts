import { copyFileSync, mkdirSync, readdirSync, readFileSync } from 'node:fs';
import { cardValue, readImage } from '@rbf/io';
import { readModel } from '@rbf/register';
import { rmsDistance } from '@rbf/sky';
import { beforeAll, expect, test } from 'vitest';
import { gaps, misalignment, scene, workshop, writeFrames } from './helpers.ts';

const { folder, write, observe } = workshop();
beforeAll(() => writeFrames(folder));
const reference = scene.expose(0).channels[0];

/** `aligner(names, parameters)` aligns those files to a.fits. */
const ALIGNER = `
  function aligner(names, parameters, Process) {
    var P = new (Process || StarAlignment);
    P.referenceImage = HERE + "/a.fits";
    P.referenceIsFile = true;
    P.targets = names.map(function (name) { return [true, true, HERE + "/" + name + ".fits", ""]; });
    return Object.assign(P, parameters);
  }`;

test('executeGlobal aligns files, goes on past a bad one, and fills outputData', async () => {
  write('junk.fits', 'not an image');
  const out = await observe(`${ALIGNER}
    var P = aligner(["a", "cloud", "junk", "c", "b"], { outputDirectory: HERE + "/new/out", outputPrefix: "x", generateMasks: true });
    P.targets[4][0] = false;
    out.ok = P.executeGlobal();
    out.rows = P.outputData;`);
  expect(out.ok).toBe(true);
  expect(readdirSync(`${folder}/new/out`)).toEqual(['xa_r.xisf', 'xa_r_m.xisf', 'xc_r.xisf', 'xc_r_m.xisf']);
  expect(out.rows.map((row) => [row.length, row[0] !== ''])).toEqual(
    [true, false, false, true, false].map((ok) => [34, ok]),
  );
  expect(out.stderr).toMatch(/cloud.fits: refused. Found \d stars?.*\n.*junk.fits/);
  expect(out.stderr).not.toMatch(/ignores/);

  const row = out.rows[3];
  expect(await misalignment(row[0])).toBeLessThan(0.08);
  const [result, mask] = await Promise.all([readImage(row[0]), readImage(row[1])]);
  expect(result.metadata).toMatchObject({ format: 'xisf', sampleType: 'uint16' });
  expect(cardValue(result.metadata.cards, 'OBJECT')).toBe('M 31');
  expect(mask.image.channels[0].every((on, i) => on === (result.image.channels[0][i] ? 255 : 0))).toBe(true);
  expect((await readImage(out.rows[0][0])).image.channels[0].every((value, i) => value === reference[i])).toBe(true);

  // Here alone, pixel centres are whole numbers.
  const pointsAt = (column) => row[column].flatMap((x, i) => [x, row[column + 1][i]]);
  expect(row[29]).toHaveLength(row[2]);
  expect(gaps(pointsAt(29), scene.stars(0).points)[row[2] >> 1]).toBeLessThan(0.1);
  expect(gaps(pointsAt(31), scene.stars(2).points)[row[2] >> 1]).toBeLessThan(0.1);
  expect(row[7]).toBeLessThan(0.2);
});

test('with distortionCorrection off, the matrix is what was applied, from reference to target', async () => {
  const out = await observe(`${ALIGNER}
    var P = aligner(["c"], { distortionCorrection: false, outputExtension: ".fit", outputSampleFormat: StarAlignment.f32 });
    P.executeGlobal();
    var row = P.outputData[0], H = new Matrix(row.slice(11, 20), 3, 3);
    var squares = row[29].map(function (x, i) { return Math.pow(H.apply(new Point(x, row[30][i])).distanceTo(row[31][i], row[32][i]), 2); });
    out.rms = [Math.sqrt(new Vector(squares).mean()), row[7]];`);
  expect(out.rms[0]).toBeCloseTo(out.rms[1], 6);
  expect(out.rms[0]).toBeLessThan(1);
  expect(out.stderr).toMatch(/px of distortion is left in. Set distortionCorrection = true/);
  expect(await misalignment(`${folder}/c_r.fit`)).toBeGreaterThan(0.2);
  const { image } = await readImage(`${folder}/c_r.fit`);
  expect(image.channels[0].slice().sort()[150_000] * 65535).toBeCloseTo(reference.slice().sort()[120_000], -2);
});

test('no input is overwritten, nor an earlier result unless the script allows it', async () => {
  mkdirSync(`${folder}/own/other`, { recursive: true });
  for (const name of ['own/b', 'own/other/b']) copyFileSync(`${folder}/b.fits`, `${folder}/${name}.fits`);
  const out = await observe(`${ALIGNER}
    var P = aligner(["own/b", "own/other/b"], { outputDirectory: HERE + "/own", outputExtension: "", outputPostfix: "", rigidTransformations: true });
    var names = function () { P.executeGlobal(); return P.outputData.map(function (row) { return File.extractNameAndExtension(row[0]); }); };
    out.first = names();
    out.again = names();
    P.overwriteExistingFiles = true;
    out.allowed = names();
    out.matrix = P.outputData[0].slice(11, 20);`);
  expect(out).toMatchObject({ first: ['b_1.fits', 'b_2.fits'], again: ['b_3.fits', 'b_4.fits'], allowed: out.first });
  expect(readFileSync(`${folder}/own/b.fits`).equals(readFileSync(`${folder}/b.fits`))).toBe(true);
  expect(out.matrix[0]).toBeCloseTo(out.matrix[4], 9);
});

test('ignored parameters are listed once, and unfit ones fail by name', async () => {
  const out = await observe(`${ALIGNER}
    var set = { sensitivity: 0.9, ransacTolerance: 1.9, localDistortion: true, noGUIMessages: true, maxFileReadThreads: 1, onError: StarAlignment.Abort,
      fitPSF: StarAlignment.FitPSF_DistortionOnly, intersection: StarAlignment.MosaicOnly, pixelInterpolation: StarAlignment.Lanczos5 };
    var P = aligner(["cloud", "b"], set);
    out.results = [P.executeGlobal(), P.outputData[1][0], aligner(["cloud"], set).executeGlobal()];
    out.errors = [{ mode: StarAlignment.Nonsense }, { mode: StarAlignment.DrawStars }, { mode: StarAlignment.RegisterUnion },
      { outputDirectory: undefined }, { outputExtension: ".bmp" }, { referenceIsFile: false }, { referenceImage: HERE + "/gone.fits" },
      { targets: [] }, { targets: [[true, "b.fits"]] }].map(function (bad) { return failure(function () { aligner(["b"], bad).executeGlobal(); }); });`);
  expect(out.results).toEqual([false, '', false]);
  expect(out.stderr.match(/^Warning.*/gm)).toEqual([
    "Warning: rbf's StarAlignment ignores sensitivity, localDistortion.",
    'Warning: rbf has no pixelInterpolation Lanczos5, and uses its lanczos4.',
  ]);
  const expected = [
    /mode must be one of/,
    /no mode DrawStars/,
    /Use executeOn/,
    /outputDirectory must be a string/,
    /cannot write ".bmp"/,
    /no such view. It is a file/,
    /gone.fits/,
    /no enabled row/,
    /Row 0 of targets/,
  ];
  expect(out.errors).toEqual(expected.map((pattern) => expect.stringMatching(pattern)));
});

test('executeOn makes windows: a registered frame, a mosaic, or its two halves', async () => {
  const out = await observe(`
    var a = ImageWindow.open(HERE + "/a.fits")[0], b = ImageWindow.open(HERE + "/b.fits")[0], P = new StarAlignment;
    P.referenceImage = a.mainView.id;
    out.ok = [P.RegisterMatch, P.RegisterUnion, P.RegisterUnionSeparate, P.OutputMatrix].map(function (mode) {
      P.mode = mode;
      P.rigidTransformations = mode != P.RegisterMatch;
      return P.executeOn(b.mainView, false);
    });
    out.ids = ImageWindow.windows.slice(2).map(function (w) { w.saveAs(HERE + "/" + w.mainView.id + ".xisf"); return w.mainView.id; });`);
  expect(out).toMatchObject({
    ok: [true, true, true, true],
    ids: ['b_registered', 'b_mosaic', 'b_mosaic_1', 'b_mosaic_2'],
  });
  expect(await misalignment(`${folder}/b_registered.xisf`)).toBeLessThan(0.08);
  const images = await Promise.all(out.ids.slice(1).map(async (id) => (await readImage(`${folder}/${id}.xisf`)).image));
  const [both, first, second] = images.map(({ channels }) => channels[0]);
  expect(images[0].width).toBeGreaterThan(650);
  expect(first.filter(Boolean)).toHaveLength(600 * 400);
  expect(both.every((value, i) => value === (second[i] || first[i]))).toBe(true);
});

test('a star list serves as the reference', async () => {
  const { points, fluxes } = scene.stars(0);
  const rows = Array.from(fluxes, (flux, i) => [points[2 * i], points[2 * i + 1], flux / 1e7]);
  write('stars.csv', ['600,400', ...rows.filter(([x, y]) => x > 0 && x < 600 && y > 0 && y < 400)].join('\r\n'));
  write('sheet.csv', readFileSync(`${folder}/stars.csv`, 'utf8').replaceAll(',', ';').replaceAll('.', ','));
  const out = await observe(`${ALIGNER}
    aligner(["b"], { referenceImage: HERE + "/stars.csv", outputPostfix: "_list" }).executeGlobal();
    var P = aligner(["b"], { referenceImage: HERE + "/stars.csv", targetCSVFilePath: HERE + "/sheet.csv", rigidTransformations: true });
    P.mode = P.OutputMatrix;
    P.executeGlobal();
    out.matrix = P.outputData[0].slice(11, 20);`);
  expect(out.matrix).toEqual([1, 0, 0, 0, 1, 0, 0, 0, 1].map((entry) => expect.closeTo(entry, 6)));
  expect(await misalignment(`${folder}/b_list.xisf`)).toBeLessThan(0.08);
});

test('StarDetector puts pixel centres on halves', async () => {
  const out = await observe(`
    var image = ImageWindow.open(HERE + "/a.fits")[0].mainView.image, D = new StarDetector;
    var places = function () { return D.stars(image).slice(0, 100).flatMap(function (s) { return s.pos.movedBy(-0.5, -0.5).toArray(); }); };
    out.bright = places();
    out.fluxes = D.stars(image).map(function (s) { return s.flux * 65535; });
    image.invert();
    D.invert = true;
    D.sensitivity = 1;
    out.dark = places();`);
  expect(gaps(out.bright, scene.stars(0).points)[50]).toBeLessThan(0.05);
  expect(out.dark).toEqual(out.bright);
  expect(out.fluxes[250]).toBeGreaterThan(3000);
  expect(out.fluxes[250]).toBeLessThan(12000);
  expect(out.stderr).toBe("Warning: rbf's StarDetector ignores sensitivity.\n");
});

test('RBFAlignment takes a model and a scale, and maps points both ways', async () => {
  const { source, target } = scene.truth(0, 2);
  const out = await observe(`${ALIGNER}
    var P = aligner(["c", "cloud"], { model: "gaussian", outputScale: 2, saveModels: true, outputPostfix: "_big" }, RBFAlignment);
    P.executeGlobal();
    out.results = P.results;
    var through = function (points, method) {
      return points.flatMap(function (x, i) { return i % 2 ? [] : P.results[0][method](x + 0.5, points[i + 1] + 0.5).movedBy(-0.5, -0.5).toArray(); });
    };
    out.there = through([${source.join()}], "toTarget");
    out.back = through([${target.join()}], "toReference");
    out.error = failure(function () { aligner(["c"], { model: "magic" }, RBFAlignment).executeGlobal(); });`);
  expect(out.results).toMatchObject([
    { status: 'registered', model: expect.stringMatching(/gaussian/) },
    { status: 'refused', reason: expect.stringMatching(/Cloud/) },
  ]);
  expect(rmsDistance(out.there, target)).toBeLessThan(0.06);
  expect(rmsDistance(out.back, source)).toBeLessThan(0.06);
  expect((await readImage(out.results[0].output)).image).toMatchObject({ width: 1200, height: 800 });
  const model = await readModel(`${folder}/c_big.rbf.json`);
  expect(rmsDistance(model.warp.map(source), out.there)).toBeLessThan(1e-6);
  expect(out.error).toMatch(/model must be one of auto, .* not magic/);
});

test('StarDetector.test counts the stars, and can ring them', async () => {
  const out = await observe(`
    var detector = new StarDetector, image = ImageWindow.open(HERE + "/a.fits")[0].mainView.image;
    var writeln = console.writeln;
    console.writeln = function (text) { out.said = text; };
    detector.test(image, true);
    console.writeln = writeln;
    var map = ImageWindow.activeWindow.mainView;
    out.count = detector.stars(image).length;
    out.map = [map.id, map.image.minimum(), map.image.median()];`);
  expect(out).toMatchObject({ said: expect.stringContaining(`${out.count} stars found`), map: ['stars', 0, 1] });
});
