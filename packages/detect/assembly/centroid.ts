// The stamp's source as seen through a round Gaussian window centred on it. Lengths are in the stamp's cells.
import { cell, side } from './stamp';

const MOST_STEPS = 12;
/** The step after one this small would be a hundred times smaller still. */
const SETTLED = 0.01;
/** In σ. A window that wanders further has slid onto a neighbour. */
const FARTHEST_WANDER = 1.5;
/** In σ. Beyond this the window is under 0.1%. */
const WINDOW_REACH = 3.8;

const COLUMN_WEIGHTS = memory.data(8 * 32, 8);

export let centreX: f64 = 0;
export let centreY: f64 = 0;
/** The sum of the cells times the window, which is 1 at its centre. */
export let windowedLight: f64 = 0;
/** The windowed second moments along the source's long and short axes, as shares of the window's own. */
export let longMoment: f64 = 0;
export let shortMoment: f64 = 0;

export function squared(value: f64): f64 {
  return value * value;
}

/** Finds where the stamp, blurred by a Gaussian of σ = `spread`, is brightest: the best estimate for a faint star. */
export function findCentroid(spread: f64): bool {
  const precision = 1 / (spread * spread);
  const middle = <f64>(side >> 1);
  const reach = WINDOW_REACH * spread;
  let x = middle;
  let y = middle;
  for (let step = 0; step < MOST_STEPS; step++) {
    const firstColumn = max(1, <i32>ceil(x - reach));
    const lastColumn = min(side - 2, <i32>floor(x + reach));
    const lastRow = min(side - 2, <i32>floor(y + reach));
    for (let column = firstColumn; column <= lastColumn; column++) {
      store<f64>(COLUMN_WEIGHTS + 8 * column, Math.exp(-0.5 * precision * squared(<f64>column - x)));
    }
    // prettier-ignore
    let light = 0.0, sumX = 0.0, sumY = 0.0, sumXX = 0.0, sumXY = 0.0, sumYY = 0.0;
    for (let row = max(1, <i32>ceil(y - reach)); row <= lastRow; row++) {
      // prettier-ignore
      let plain = 0.0, once = 0.0, twice = 0.0;
      for (let column = firstColumn; column <= lastColumn; column++) {
        const value = cell(row * side + column) * load<f64>(COLUMN_WEIGHTS + 8 * column);
        const dx = <f64>column - x;
        plain += value;
        once += value * dx;
        twice += value * dx * dx;
      }
      const dy = <f64>row - y;
      const weight = Math.exp(-0.5 * precision * dy * dy);
      light += weight * plain;
      sumX += weight * once;
      sumY += weight * plain * dy;
      sumXX += weight * twice;
      sumXY += weight * once * dy;
      sumYY += weight * plain * dy * dy;
    }
    if (!(light > 0)) return false;

    const meanX = sumX / light;
    const meanY = sumY / light;
    const xx = (sumXX / light - meanX * meanX) * precision;
    const xy = (sumXY / light - meanX * meanY) * precision;
    const yy = (sumYY / light - meanY * meanY) * precision;
    const split = sqrt(squared((xx - yy) / 2) + xy * xy);
    longMoment = (xx + yy) / 2 + split;
    shortMoment = longMoment - 2 * split;
    windowedLight = light;

    // Newton's step for the logarithm of the blurred light, which is exact for a Gaussian star. It is damped where
    // the top is nearly flat.
    const damping = max(0, longMoment - 0.85);
    const determinant = (1 - xx + damping) * (1 - yy + damping) - xy * xy;
    const moveX = ((1 - yy + damping) * meanX + xy * meanY) / determinant;
    const moveY = ((1 - xx + damping) * meanY + xy * meanX) / determinant;
    const length = sqrt(moveX * moveX + moveY * moveY);
    const share = min(1, (0.7 * spread) / length);
    centreX = x += share * moveX;
    centreY = y += share * moveY;
    if (!(squared(x - middle) + squared(y - middle) < squared(FARTHEST_WANDER * spread + 0.5))) return false;
    if (length < SETTLED) return true;
  }
  return false;
}
