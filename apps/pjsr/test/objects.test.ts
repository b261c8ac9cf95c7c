import { existsSync, readFileSync } from 'node:fs';
import { readImage, writeImage } from '@rbf/io';
import { expect, test } from 'vitest';
import { format } from '../src/objects/format.ts';
import { commandFor } from '../src/host/batch-files.ts';
import { workshop } from './helpers.ts';

const { folder, write, run, observe, observeAlone } = workshop();
const near = (values, digits = 6) => values.map((value) => expect.closeTo(value, digits));

test.each([
  ['%5d|%-5d|%05d|%+d|%.3d', [42, 42, -42, 1.9, 7], '   42|42   |-0042|+1|007'],
  ['%.2f|%8.3f|%.*f|%lu%%', [3.14159, -1, 1, 0.26, 5], '3.14|  -1.000|0.3|5%'],
  [
    '%.3e|%E|%g|%g|%g|%.3g|%g',
    [12345.678, 1e-10, 100000, 1e6, 0.0001, 2.5, 0],
    '1.235e+04|1.000000E-10|100000|1e+06|0.0001|2.5|0',
  ],
  ['%x|%08X|%c|%.2s|%4s|%f', [255, -1, 65, 'abc', 'é', NaN], 'ff|FFFFFFFF|A|ab|   é|nan'],
])('format(%j) prints as C does', (template, values, expected) => expect(format(template, ...values)).toBe(expected));

test('the console drops its markup, and sends warnings to stderr', async () => {
  const result = await run(
    `console.write("<end><cbr><b>a</b>"); Console.noteln("<end><cbr>1 &lt; ", 2, "<br><x><raw><b></raw>");
     console.beginLog(); console.criticalln(jsArguments.join("|")); console.write(console.endLog().length);`,
    ['-x', 'a b'],
  );
  expect(result).toEqual({ stdout: 'a\n1 < 2\n<x><b>\n7', stderr: '-x|a b\n', error: undefined });
});

test('points, rectangles, vectors, matrices and splines', async () => {
  const out = await observe(`
    var H = new Matrix(2, 0, 1,  0, 3, 2,  0.1, 0, 1), p = new Point(10, 4), q = p.transformed(H);
    out.mapped = q.toArray().concat(p.toArray(), H.inverse().apply(q).toArray(), p.movedBy(3, 4).distanceTo(p));
    out.unit = H.mul(H.inverse()).toArray();
    var M = new Matrix([1, 2, 3, 4, 5, 6], 2, 3); M.at(0, 1, 9); M[1][0] = 8;
    out.matrices = [M.transpose().toArray(), new Matrix(7, 1, 2).toArray(), new Matrix(1, 2).toArray()];
    var v = new Vector([3, 0, 0]); v.at(1, 4);
    out.vector = [v.norm(), v.dot(new Vector(2, 3)), v.median(), v[1], new Vector(4).length];
    var r = new Rect(10, 20).intersection(new Rect(4, 5, 30, 30));
    out.rect = [r.left, r.top, r.right, r.bottom, r.area, r.center.x, r.includes(new Point(4, 5)), r.includes(10, 5)];
    out.singular = failure(function () { new Matrix(1, 2, 2).inverse(); });

    var from = [[0, 0], [9, 0], [0, 9], [9, 9], [4, 5], [7, 2], [2, 3]].map(function (c) { return new Point(c[0], c[1]); });
    var warp = new PointSurfaceSpline, surface = new SurfaceSpline;
    out.early = [warp.isValid, failure(function () { warp.evaluate(0, 0); })];
    warp.initialize(from, from.map(function (p) { return new Point(2 * p.y + 1, p.x * p.x); }));
    surface.order = 3;
    var column = function (f) { return new Vector(from.map(f)); };
    surface.initialize(column(p => p.x), column(p => p.y), column(p => p.x * p.y));
    out.splines = [warp.evaluate(1, 6).x, warp.evaluate(from[4]).y, surface.evaluate(5, 8)];`);
  expect(out).toMatchObject({
    mapped: near([10.5, 7, 10, 4, 10, 4, 5]),
    unit: near([1, 0, 0, 0, 1, 0, 0, 0, 1]),
    matrices: [
      [1, 8, 9, 5, 3, 6],
      [7, 7],
      [0, 0],
    ],
    vector: [5, 14, 3, 4, 4],
    rect: [4, 5, 10, 20, 90, 7, true, false],
    singular: expect.stringMatching(/singular/),
    early: [false, expect.stringMatching(/initialize/)],
    splines: near([13, 16, 40]),
  });
});

test('images hold samples from 0 to 1 in any format', async () => {
  const out = await observe(`
    var image = new Image(3, 2, 3, ColorSpace_RGB, 16, SampleType_Integer);
    image.fill(0.2);
    image.setSamples([0, 0.2, 0.4, 0.6, 0.8, 7], new Rect, 1);
    image.setSample(0.4, new Point(2.5, 1.5), 2);
    out.samples = [image.sample(2, 1, 1), image.sample(new Point(2, 1), 2), image.interpolate(0.5, 0.5, 1), image.median()];
    image.selectedChannel = 1;
    out.statistics = [image.median(), image.mean(), image.stdDev(), image.minimum(), image.maximum(), image.MAD()];
    image.selectedRect = new Rect(1, 0, 3, 2);
    var part = new Image, plain = [], bytes = new Uint8Array(4);
    part.assign(image);
    part.apply(0.5, ImageOp_Mul);
    part.apply(new Image(part), ImageOp_Add);
    part.getSamples(plain);
    image.getSamples(bytes);
    out.part = plain;
    out.shape = [part.width, part.numberOfChannels, part.isReal, image.isColor, image.bitsPerSample, Array.from(bytes)];
    out.outside = failure(function () { image.sample(3, 0); });`);
  expect(out).toMatchObject({
    samples: near([1, 0.4, 0.4, 0.2]),
    statistics: near([0.5, 0.5, Math.sqrt(0.14), 0, 1, 0.3]),
    part: near([0.2, 0.4, 0.8, 1]),
    shape: [2, 1, true, true, 16, [51, 102, 204, 255]],
    outside: expect.stringMatching(/\(3, 0\) of channel 0 is outside this image of 3 x 2 x 3/),
  });
});

test('windows open, keep their keywords, change format and save', async () => {
  const cards = [
    { key: 'OBJECT', value: "Barnard's" },
    { key: 'EXPTIME', value: 1.5 },
  ];
  const counts = { width: 2, height: 1, channels: [Float32Array.of(13107, 65535)] };
  await writeImage(`${folder}/1 a.fits`, counts, { metadata: { cards } });
  const out = await observeAlone(`
    #engine v8
    const [first] = ImageWindow.open(HERE + "/1 a.fits"), [second] = ImageWindow.open(HERE + "/1 a.fits");
    first.show();
    out.ids = [...ImageWindow.windows, ImageWindow.activeWindow].map((window) => window.mainView.id);
    out.sample = first.mainView.image.sample(0, 0);
    out.keywords = first.keywords.map((k) => [k.name, k.value, k.isNumeric ? k.numericValue : k.strippedValue]);
    first.keywords = [...first.keywords, new FITSKeyword("GAIN", "1.0E2", "e"), new FITSKeyword("FILTER", "'12'")];
    first.setSampleFormat(8, false);
    out.saved = [first.saveAs(HERE + "/b.xisf", false, false, false, false), first.saveAs(HERE + "/b.bmp")];
    second.forceClose();
    out.gone = [second.isNull, View.viewById("_1_a1"), ImageWindow.windowById("x").isNull, ImageWindow.open(HERE + "/gone.fits")];

    const file = new FileFormatInstance(new FileFormat(".xisf", true, false)), image = new Image;
    const [description] = file.open(HERE + "/b.xisf", "verbosity 0");
    file.readImage(image);
    out.header = [description.width, description.bitsPerSample, file.keywords[2].numericValue, new FileFormat("BMP").isNull];
    file.create(HERE + "/c.tif");
    file.setImageId("c");
    file.writeImage(image);`);
  expect(out).toMatchObject({
    ids: ['_1_a', '_1_a1', '_1_a'],
    sample: expect.closeTo(0.2),
    keywords: [
      ['OBJECT', "'Barnard''s'", "Barnard's"],
      ['EXPTIME', '1.5', 1.5],
    ],
    saved: [true, false],
    gone: [true, null, true, []],
    header: [2, 8, 100, true],
    stderr: expect.stringMatching(/b.bmp: name it .xisf.*\n.*gone.fits/),
  });
  const { image, metadata } = await readImage(`${folder}/b.xisf`);
  expect(image.channels[0]).toEqual(Uint8Array.of(51, 255));
  expect(metadata.cards).toMatchObject([...cards, { key: 'GAIN', value: 100 }, { key: 'FILTER', value: '12' }]);
  expect((await readImage(`${folder}/c.tif`)).image.channels[0]).toEqual(Float32Array.of(0.2, 1));
});

test('a view keeps named values, and computes statistics for each channel', async () => {
  const out = await observe(`
    var view = new ImageWindow(3, 1, 3, 32, true, true).mainView;
    view.image.setSamples([0.1, 0.2, 0.9], new Rect, 1);
    view.image.selectedChannel = 2;
    out.medians = view.computeOrFetchProperty("Median").toArray();
    out.stretched = Math.mtf(0.2, out.medians[1]);
    view.setPropertyValue("Mine:Count", 7);
    out.values = [view.properties, view.propertyValue("Mine:Count"), view.deleteProperty("Mine:Count"), view.hasProperty("Mine:Count"), view.propertyValue("Mine:Count")];
    out.error = failure(function () { view.computeOrFetchProperty("Sn"); });`);
  expect(out).toMatchObject({
    medians: near([0, 0.2, 0]),
    stretched: expect.closeTo(0.5),
    values: [['Mine:Count'], 7, true, false, null],
    error: expect.stringContaining('cannot compute the property Sn'),
  });
});

test('BAYERPAT makes a mosaic, and nothing else does', async () => {
  await observe(`
    var window = new ImageWindow(4, 4, 1, 16, false);
    window.keywords = [new FITSKeyword("BAYERPAT", "'GRBG'")];
    window.saveAs(HERE + "/mosaic.fits");
    window = ImageWindow.open(HERE + "/mosaic.fits")[0];
    window.keywords = [];
    window.saveAs(HERE + "/grey.fits");`);
  expect((await readImage(`${folder}/mosaic.fits`)).image.bayer).toBe('GRBG');
  expect((await readImage(`${folder}/grey.fits`)).image.bayer).toBeUndefined();
});

test('files and folders', async () => {
  const out = await observe(`
    var D = HERE + "/files [1]", f = new File;
    File.createDirectory(D + "/deep", true);
    f.createForWriting(D + "/a.txt"); f.outText("é"); f.outTextLn("1\\r"); f.close();
    f.openOrCreate(D + "/a.txt"); f.seekEnd(); f.outTextLn("2"); f.close();
    File.copyFile(D + "/b.txt", D + "/a.txt");
    File.move(D + "/b.txt", D + "/deep/c.txt");
    File.writeTextFile(D + "/a.log", "x");
    f.openForReading(D + "/a.txt");
    out.text = [File.readLines(D + "/deep/c.txt"), f.read(DataType_ByteArray, f.size).utf8ToString()];
    out.found = [searchDirectory(D + "/*.txt"), searchDirectory(D + "/?.txt", true).length, searchDirectory(D + "/no/*")];
    out.listed = [];
    var find = new FileFind;
    if (find.begin(D + "/*")) do out.listed.push(find.name + (find.isDirectory ? "/" : find.size)); while (find.next());
    File.remove(D + "/a.log");
    out.exist = [File.exists(D + "/a.log"), File.exists(D), File.directoryExists(D)];
    var p = "/x.y/a.b.fit";
    out.names = [File.extractDirectory(p), File.extractDirectory("/a"), File.extractDirectory("a"), File.extractName(p),
      File.extractExtension(p), File.extractExtension("/x.y/a"), File.changeExtension(p, "xisf"), File.appendToName(p, "_r")];`);
  expect(out).toMatchObject({
    text: [['é1', '2'], 'é1\r\n2\n'],
    found: [[`${folder}/files [1]/a.txt`], 2, []],
    listed: ['./', '../', 'a.log1', 'a.txt7', 'deep/'],
    exist: [false, false, true],
    names: ['/x.y', '/', '', 'a.b', '.fit', '', '/x.y/a.b.xisf', '/x.y/a.b_r.fit'],
  });
});

test('settings last from run to run, and a damaged file is not overwritten', async () => {
  await observeAlone(
    'Settings.write("a/n", DataType_Double, 1.5); Settings.write("b/c", DataType_Boolean, true); Settings.remove("b");',
  );
  const out = await observe(`
    out.settings = [Settings.read("a/n", DataType_Double), Settings.lastReadOK, Settings.read("b/c", 0), Settings.lastReadOK];
    Parameters.set("n", 2.5); Parameters.set("on", false);
    out.parameters = [Parameters.getInteger("n"), Parameters.getBoolean("on"), Parameters.has("x"), Parameters.targetView.isNull];`);
  expect(out).toMatchObject({ settings: [1.5, true, null, false], parameters: [2, false, false, true] });
  const path = write('settings/settings.json', '{');
  await expect(observe('Settings.write("a", 0, true);')).rejects.toThrow(/settings.json is damaged/);
  expect(readFileSync(path, 'utf8')).toBe('{');
});

test('external programs run beside the script, and end with it', async () => {
  const out = await observeAlone(`
    var NODE = ${JSON.stringify(process.execPath)}, p = new ExternalProcess;
    out.heard = "";
    p.workingDirectory = HERE;
    p.onStandardOutputDataAvailable = function () { out.heard += this.stdout.utf8ToString(); };
    p.onFinished = function (code, status) { out.finished = [code, status]; };
    p.start(NODE, ["-e", "fs.writeFileSync('here', ''); console.log(process.argv[1]); console.error('e'); process.exitCode = 3", "a $b"]);
    while (p.isStarting || p.isRunning) processEvents();
    out.unread = [p.stderr.toString(), p.stderr.length, p.exitCode];

    var slow = new ExternalProcess(NODE, ["-e", "setInterval(() => {}, 1000)"]);
    out.slow = [slow.waitForStarted(), slow.waitForFinished(20)];
    slow.kill();
    out.slow.push(slow.waitForFinished(-1), slow.exitStatus);
    out.codes = [ExternalProcess.execute('"' + NODE + '" -e "process.exit( 4 )"'), ExternalProcess.execute(HERE + "/gone", [])];
    out.pid = new ExternalProcess(NODE, ["-e", "setInterval(() => {}, 1000)"]).pid;`);
  expect(out).toMatchObject({ heard: 'a $b\n', finished: [3, 0], unread: ['e\n', 0, 3], slow: [true, false, true, 1] });
  expect(out).toMatchObject({ codes: [4, -2], stderr: expect.stringMatching(/cannot start .*gone/) });
  expect(existsSync(`${folder}/here`)).toBe(true);
  await expect.poll(() => failsWith(() => process.kill(out.pid, 0)), { timeout: 60_000 }).toBe('ESRCH');
});

function failsWith(action) {
  try {
    action();
  } catch (error) {
    return error.code;
  }
}

test("an external program's environment, output and failure", async () => {
  const out = await observe(`
    var p = new ExternalProcess, code = "console.log(process.env.A, process.env.PATH)";
    out.errors = [p.error];
    p.environment = ["A=b=c"];
    [false, true].forEach(function (append) {
      p.redirectStandardOutput(HERE + "/said.txt", append);
      p.start(${JSON.stringify(process.execPath)}, ["-e", code]);
      p.waitForFinished(-1);
    });
    p.start(HERE + "/gone", []);
    out.errors.push(p.error);
    var info = new FileInfo(HERE + "/said.txt");
    out.said = [File.readLines(info.path), info.isFile, info.name, new FileInfo(HERE + "/gone").exists];`);
  expect(out).toMatchObject({ errors: [5, 0], said: [Array(2).fill('b=c undefined'), true, 'said', false] });
});

test('a batch file goes through cmd.exe, on Windows alone', () => {
  const args = ['-o', 'a & b', '100%', ''];
  expect(commandFor('C:/my tools/go.CMD', args, 'win32').args.at(-1)).toBe(
    '""C:\\my tools\\go.CMD" -o "a & b" "100"^%"" """',
  );
  expect(commandFor('go.bat', args, 'linux')).toEqual({ program: 'go.bat', args, isQuoted: false });
});
