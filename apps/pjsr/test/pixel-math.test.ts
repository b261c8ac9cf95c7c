import { expect, test } from 'vitest';
import { workshop } from './helpers.ts';

const { observe } = workshop();
/** `a` is grey, and `rgb` is in colour. `math(settings, view)` gives the active window's samples, channel after channel. */
const PRELUDE = `
  function make(id, channels, bits) {
    var w = new ImageWindow(4, 1, channels.length, bits || 32, !bits, channels.length == 3, id);
    channels.forEach(function (values, c) { w.mainView.image.setSamples(values, new Rect(4, 1), c); });
    return w.mainView;
  }
  var a = make("a", [[0, 0.25, 0.5, 1]]), rgb = make("rgb", [[0.1, 0.1, 0.1, 0.1], [0.2, 0.4, 0.6, 0.8], [1, 1, 0, 0]]);
  function samples(view) {
    var all = [];
    for (var c = 0; c < view.image.numberOfChannels; c++) for (var x = 0; x < view.image.width; x++) all.push(view.image.sample(x, 0, c));
    return all;
  }
  function math(settings, view) {
    var P = Object.assign(new PixelMath, { createNewImage: true }, settings);
    P.executeOn(view || a);
    return samples(P.createNewImage ? ImageWindow.activeWindow.mainView : view);
  }`;
const near = (values) => values.map((value) => expect.closeTo(value, 5));

test('expressions', async () => {
  const cases = [
    [{ expression: '$T * 2 - 0.25' }, [0, 0.25, 0.75, 1]],
    [{ expression: '-a^2 + 2^-1 * 3 % 1', truncate: false }, [0.5, 0.4375, 0.25, -0.5]],
    [{ expression: '~a -- .5 // a comment' }, [0.5, 0.25, 0, 0.5]],
    [{ expression: 'iif(a > 0.2 && !(a >= 1) || a == 0, 1e-1, 0.9)' }, [0.1, 0.1, 0.1, 0.9]],
    [{ expression: 'iswitch(a < 0.1, 0.3, a < 0.6, 0.2, 0.1)' }, [0.3, 0.2, 0.2, 0.1]],
    [
      { expression: 'd = a - sky; d *= k; max(d, 0.1)', symbols: 'k = -2, sky = median($T); d' },
      [0.75, 0.25, 0.1, 0.1],
    ],
    [{ expression: 'mean(a) + min(a, rgb[1]) / 4' }, [0.4375, 0.5, 0.5625, 0.6375]],
    [{ expression: 'mtf(0.25, $T)' }, [0, 0.5, 0.75, 1]],
    [{ expression: 'med(a, 0.3, X()) + ln(e()) - log(10) + Sqrt(abs(-0))' }, [0, 0.3, 0.5, 1]],
    [{ expression: 'pixel(a, w() - 1 - x(), y())' }, [1, 0.5, 0.25, 0]],
    [{ expression: 'a / a' }, [0, 1, 1, 1]],
    [{ expression: '8 * a + 3', rescale: true, rescaleUpper: 0.5 }, [0, 0.125, 0.25, 0.5]],
    [{ expression: 'a', newImageWidth: 2 }, [0.125, 0.75]],
  ];
  const out = await observe(
    `${PRELUDE} out.values = ${JSON.stringify(cases)}.map(function (each) { return math(each[0]); });`,
  );
  expect(out).toEqual({ values: cases.map(([, values]) => near(values)), stderr: '' });
});

test('channels, formats and windows', async () => {
  const out = await observe(`${PRELUDE}
    out.swapped = math({ createNewImage: false, useSingleExpression: false, expression: "$T[2]", expression2: "$T[0]" }, rgb);
    out.own = math({ expression: "$T - min($T)" }, rgb).slice(4, 8);
    out.colour = math({ expression: "a", newImageColorSpace: PixelMath.prototype.RGB, newImageSampleFormat: PixelMath.i16, newImageId: "c" });
    out.bits = View.viewById("c").image.bitsPerSample;
    out.counts = math({ createNewImage: false, expression: "$T + 0.2" }, make("b", [[0, 0.2, 0.4, 1]], 8));
    var P = Object.assign(new PixelMath, { expression: "X()", createNewImage: true, newImageWidth: 3, newImageHeight: 1, dither: 1 });
    out.global = [P.launch(), P instanceof ProcessInstance, P.executeGlobal(), samples(ImageWindow.activeWindow.mainView)];`);
  expect(out).toEqual({
    swapped: near([1, 1, 0, 0, 0.2, 0.4, 0.6, 0.8, 0.1, 0.1, 0.1, 0.1]),
    own: near([0, 0.2, 0.4, 0.6]),
    colour: Array(3)
      .fill([0, 0.25, 0.5, 1].map((value) => expect.closeTo(value, 4)))
      .flat(),
    bits: 16,
    counts: near([0.2, 0.4, 0.6, 1]),
    global: [true, true, true, [0, 0.5, 1]],
    stderr: "Warning: rbf's PixelMath ignores dither.\n",
  });
});

test('a faulty expression says why, and changes nothing', async () => {
  const faults = {
    'a + ': 'expected a number or a name, and found its end',
    'a 2': '"2" at character 3',
    'iif(a, 1': 'expected ")"',
    b: '"b" is neither an open image nor in symbols',
    'k = 1': '"k" is set, and is not in symbols',
    'constructor(1)': 'rbf has no function constructor()',
    'mtf(a)': 'mtf() needs 2 arguments',
    'a[1]': 'a has no channel 1',
    '': 'is empty',
  };
  const out = await observe(`${PRELUDE}
    out.errors = ${JSON.stringify(Object.keys(faults))}.map(function (text) {
      return failure(function () { math({ createNewImage: false, expression: text }, a); });
    });
    out.after = samples(a);`);
  expect(out.errors).toEqual(Object.values(faults).map((text) => expect.stringContaining(text)));
  expect(out.after).toEqual([0, 0.25, 0.5, 1]);
});

test('a process can be copied, and a container runs its copies in turn', async () => {
  const out = await observe(`${PRELUDE}
    var P = new PixelMath, steps = new ProcessContainer;
    ["$T / 2", "$T + 0.25"].forEach(function (expression) { P.expression = expression; steps.add(P); });
    out.steps = [steps.length, steps.executeOn(a), samples(a)];
    var first = Object.assign(new StarAlignment, { distortionCorrection: false, targets: [[true, true, "a"]] });
    var copy = new StarAlignment(first);
    first.targets[0][0] = false;
    out.copy = [copy instanceof StarAlignment, copy.targets, /distortionCorrection = false/.test(copy.toSource())];
    out.can = [P.canExecuteOn(a), new ImageIntegration().canExecuteOn(a), copy.canExecuteGlobal()];
    out.error = failure(function () { new PixelMath(first); });`);
  expect(out).toMatchObject({
    steps: [2, true, [0.25, 0.375, 0.5, 0.75]],
    copy: [true, [[true, true, 'a']], true],
    can: [true, false, true],
    error: expect.stringContaining('only be copied from another PixelMath'),
  });
});
