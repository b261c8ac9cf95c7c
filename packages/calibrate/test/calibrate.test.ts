import { describe, expect, test } from 'vitest';
import { calibrate, makeCalibration, withDefects } from '../src/index.ts';
import { image, noise, response, X_TRANS } from './helpers.ts';

const [W, H] = [131, 67];
const furthest = (samples, wanted) =>
  samples.reduce((most, value, i) => Math.max(most, Math.abs(value - wanted(i))), 0);
const constant = (value, options) => image(W, H, () => value, options);

test.each([Uint8Array, Uint16Array, Int16Array, Uint32Array, Int32Array, Float32Array, Float64Array])(
  'the kernel follows the formula for %o, and keeps negative values',
  (type) => {
    const raw = image(W, H, (x, y) => 1 + ((x * 7 + y * 13) % 200), { type });
    const [[dark], [gain]] = [image(W, H, (x) => 20 + x / 9).channels, image(W, H, (_, y) => 1 + y / 99).channels];
    const into = [new Float32Array(new SharedArrayBuffer(4 * W * H + 40))];
    const [result] = calibrate(
      raw,
      { ...makeCalibration(raw), dark: [dark], gain: [gain], offset: 3 },
      { into },
    ).channels;
    expect(furthest(result, (i) => (raw.channels[0][i] - 3 - dark[i]) * gain[i])).toBeLessThan(1e-4);
    expect(result[0]).toBe(-22);
    expect(result.buffer).toBe(into[0].buffer);
  },
);

describe.each([undefined, 'GRBG', X_TRANS])('with the mosaic %s', (bayer) => {
  const sky = (x, y) => 1000 * response(bayer, x, y);

  test('a flat takes out the dust and leaves the colours', () => {
    const dust = (x) => (x < 20 ? 0.8 : 1);
    const lamp = (x, y) => response(bayer, x, y) ** 2;
    const raw = image(W, H, (x, y) => sky(x, y) * dust(x), { bayer });
    const result = calibrate(raw, makeCalibration(raw, { flat: image(W, H, (x, y) => 0.3 * dust(x) * lamp(x, y)) }));
    expect(furthest(result.channels[0], (i) => sky(i % W, Math.floor(i / W)))).toBeLessThan(0.01);
    expect(result.bayer).toBe(bayer);
  });

  test('hot and dead pixels and a hot column are mended from their own colour, also at the edges', () => {
    const normal = noise(1);
    const isHot = (x, y) => x === 40 || [0, 7, 8, 9 * W + 70, W * H - 1].includes(y * W + x);
    const alive = (x, y) => (x === 90 && y === 30 ? 0 : 1);
    const dark = image(W, H, (x, y) => 100 + 0.1 * normal() + (isHot(x, y) ? 5000 : 0));
    const flat = image(W, H, (x, y) => sky(x, y) * alive(x, y));
    const raw = image(W, H, (x, y) => 100 + sky(x, y) * alive(x, y) + (isHot(x, y) ? 9000 : 0), { bayer });
    const calibration = makeCalibration(raw, { dark, flat });
    expect(calibration.defects.length).toBe(H + 6);
    expect(furthest(calibrate(raw, calibration).channels[0], (i) => sky(i % W, Math.floor(i / W)))).toBeLessThan(1);
  });
});

test('the bias comes off once, with a dark, a scaled dark or none', () => {
  const [raw, dark, bias] = [constant(1000), constant(140), constant(100)];
  const first = (masters, options) => calibrate(raw, makeCalibration(raw, masters, options)).channels[0][0];
  expect([first({ dark, bias }), first({ bias }), first({ dark, bias }, { darkScale: 2.5 })]).toEqual([860, 900, 800]);
  expect(() => first({ dark }, { darkScale: 2 })).toThrow(/only with a bias/);
  expect(dark.channels[0][0]).toBe(140);
});

test('the overscan follows a drifting bias, and becomes NaN without moving the frame', () => {
  const raw = image(W, H, (x) => 130 + (x >= 5 && x < 120 ? x : 0));
  const sections = {
    area: { left: 5, top: 0, width: 115, height: H },
    overscan: { left: 122, top: 0, width: 9, height: H },
  };
  for (const masters of [{}, { bias: constant(100) }]) {
    const [result] = calibrate(raw, makeCalibration(raw, masters, sections)).channels;
    expect([4, 5, 119, 120].map((x) => result[3 * W + x])).toEqual([NaN, 5, 119, NaN]);
  }
});

test('a black border, an unlit corner and an infinity are no data', () => {
  const raw = image(W, H, (x, y) => (x < 20 || (x === 50 && y === 0) ? 0 : x === 60 ? Infinity : 500));
  const flat = image(W, H, (x) => (x > 110 ? 0.01 : 1));
  const [result] = calibrate(raw, makeCalibration(raw, { dark: constant(100), flat })).channels;
  expect([19, 20, 50, 60, 120].map((x) => result[x])).toEqual([NaN, 400, -100, NaN, NaN]);
});

test('a saturated star keeps a level top', () => {
  const normal = noise(2);
  const raw = image(W, H, (x, y) => (Math.hypot(x - 30, y - 31) < 3 ? 65535 : 900), { type: Uint16Array });
  const [result] = calibrate(raw, makeCalibration(raw, { flat: image(W, H, () => 1 + 0.01 * normal()) })).channels;
  expect(new Set(result.filter((value) => value > 50000)).size).toBe(1);
});

test('defects name a channel', () => {
  const raw = { width: 3, height: 3, channels: [0, 1, 2].map(() => Float32Array.of(1, 1, 1, 1, 9, 1, 1, 1, 1)) };
  const { channels } = calibrate(raw, withDefects(makeCalibration(raw), [13]));
  expect(channels.map((channel) => channel[4])).toEqual([9, 1, 9]);
});

test('frames and masters that do not belong together are refused', () => {
  const small = image(8, 8, () => 1);
  expect(() => calibrate(small, makeCalibration(constant(1)))).toThrow(/8x8x1 samples, not 131x67x1/);
  expect(() => makeCalibration(constant(1), { flat: small })).toThrow(/master flat has 8x8x1/);
  expect(() => makeCalibration(constant(1), { flat: constant(0) })).toThrow(/no light/);
  expect(() => calibrate(small, makeCalibration(small), { into: [new Float32Array(3)] })).toThrow(/"into"/);
});
