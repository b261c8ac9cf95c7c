import { median } from '@rbf/core';
import type { Image } from '../objects/image.ts';
import { deviationOf } from '../objects/statistics.ts';

type Formula = (...args: number[]) => number;

const sum: Formula = (...values) => values.reduce((total, value) => total + value, 0);
const mad: Formula = (...values) => median(values.map((value) => Math.abs(value - median(values))));

/** The midtones transfer function, which takes `balance` to 0.5. */
export function midtones(balance: number, x: number): number {
  return x <= 0 ? 0 : x >= 1 ? 1 : ((balance - 1) * x) / ((2 * balance - 1) * x - balance);
}

/** A function needs at least as many arguments as it declares. A comparison gives 1 or 0. */
export const FUNCTIONS: Readonly<Record<string, Formula>> = {
  '+': (a, b = 0) => a + b,
  '-': (a, b) => a - b,
  negative: (a) => -a,
  '--': (a, b) => Math.abs(a - b),
  '*': (a, b) => a * b,
  '/': (a, b) => a / b,
  '%': (a, b) => a % b,
  '^': (a, b) => a ** b,
  '~': (a) => 1 - a,
  '!': (a) => Number(!a),
  '<': (a, b) => Number(a < b),
  '<=': (a, b) => Number(a <= b),
  '>': (a, b) => Number(a > b),
  '>=': (a, b) => Number(a >= b),
  '==': (a, b) => Number(a === b),
  '!=': (a, b) => Number(a !== b),
  '&&': (a, b) => Number(Boolean(a && b)),
  '||': (a, b) => Number(Boolean(a || b)),
  ...Object.fromEntries(
    'abs sqrt exp log2 pow floor ceil trunc sign sin cos tan asin acos atan atan2 sinh cosh tanh asinh acosh atanh min max'
      .split(' ')
      .map((name) => [name, Math[name as 'abs'].bind(Math)]),
  ),
  ln: Math.log,
  log: Math.log10,
  pi: () => Math.PI,
  e: () => Math.E,
  frac: (x) => x - Math.trunc(x),
  round: (x, digits = 0) => Math.round(x * 10 ** digits) / 10 ** digits,
  range: (x, low, high) => Math.min(high, Math.max(low, x)),
  rescale: (x, low, high) => (x - low) / (high - low),
  mtf: midtones,
  sum,
  mean: (...values) => sum(...values) / values.length,
  med: (...values) => median(values),
  sdev: (...values) => deviationOf(Float64Array.from(values)),
  var: (...values) => deviationOf(Float64Array.from(values)) ** 2,
  mad,
  mdev: mad,
};

/** What the functions of these names give for a whole image, when it is their only argument. */
export const STATISTICS: Readonly<Record<string, (image: Image, channel: number) => number>> = {
  min: (image, c) => image.minimum(undefined, c, c),
  max: (image, c) => image.maximum(undefined, c, c),
  mean: (image, c) => image.mean(undefined, c, c),
  med: (image, c) => image.median(undefined, c, c),
  sdev: (image, c) => image.stdDev(undefined, c, c),
  var: (image, c) => image.stdDev(undefined, c, c) ** 2,
  sum: (image, c) => image.mean(undefined, c, c) * image.numberOfPixels,
  mad: (image, c) => image.MAD(undefined, undefined, c, c),
  mdev: (image, c) => image.MAD(undefined, undefined, c, c),
  width: (image) => image.width,
  height: (image) => image.height,
  iscolor: (image) => Number(image.isColor),
};

/** Other spellings, in lower case. */
export const ALIASES: Readonly<Record<string, string>> = {
  median: 'med',
  avg: 'mean',
  minimum: 'min',
  maximum: 'max',
  stddev: 'sdev',
  variance: 'var',
  arcsin: 'asin',
  arccos: 'acos',
  arctan: 'atan',
  arctan2: 'atan2',
  arcsinh: 'asinh',
  w: 'width',
  h: 'height',
};
