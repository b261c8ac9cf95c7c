import { centreX, centreY, findCentroid, longMoment, shortMoment, squared, windowedLight } from './centroid';
import { isFragment } from './fragments';
import { hollows, isSaturated, prepareStamp, sky } from './stamp';

/** √(8 ln 2) */
const FWHM_PER_SIGMA: f64 = 2.3548200450309493;
/** Under this significance a source's own shape is mostly noise, and the window's is assumed. */
const TRUSTED_SHAPE: f64 = 15;
/** In the window's σ: no centroid is better than this, however bright the star, and a saturated one is worse. */
const LEAST_ERROR = 0.003;
const LEAST_ERROR_SATURATED = 0.015;

/** What `measureStamp` finds, as f64 in the order in which src/stamp.ts reads it. */
export const STAR: usize = memory.data(8 * 12, 8);

function report(field: i32, value: f64): void {
  store<f64>(STAR + 8 * field, value);
}

/** The σ of the Gaussian source that shows a given moment through a window of `sigma`. */
function sourceSigma(moment: f64, sigma: f64): f64 {
  const share = min(0.92, max(0.03, moment));
  return sigma * sqrt(share / (1 - share));
}

/** How sharply the blurred light falls from its top along an axis; 1/2 when the window matches the star. */
function fallOf(moment: f64, trust: f64): f64 {
  return min(0.95, max(0.12, 1 - trust * moment - (1 - trust) / 2));
}

/**
 * Measures the stamp through a Gaussian window of σ = `window` pixels. Each cell is the mean of `bin` x `bin` pixels, of
 * deviation `noise`. Places count from the stamp's first pixel. False if it does not behave like a source.
 */
export function measureStamp(side: i32, bin: i32, isMosaic: bool, window: f64, noise: f64): bool {
  if (!prepareStamp(side, isMosaic && bin % 2 === 1, noise / bin) || !findCentroid(window / bin)) return false;
  const light = windowedLight * bin * bin;
  const significance = light / (noise * sqrt(Math.PI) * window);
  if (significance < 3 || (longMoment > 1 && significance > TRUSTED_SHAPE)) return false;
  const trust = squared(significance) / (squared(significance) + squared(TRUSTED_SHAPE) / 4);
  const slow = fallOf(longMoment, trust);
  const fast = fallOf(shortMoment, trust);

  // The gain is unknown, so the star's own shot noise is scaled from the sky's, as if all of that were shot noise.
  const variancePerCount = (noise * noise) / max(sky, 10 * noise);
  const area = window * window;
  const scatter = (Math.PI / 2) * area * area * noise * noise + (2.0 / 9) * area * light * variancePerCount;
  const leastError = window * (isSaturated ? LEAST_ERROR_SATURATED : LEAST_ERROR);
  const longSigma = sourceSigma(longMoment, window);
  const shortSigma = sourceSigma(shortMoment, window);
  report(0, centreX * bin + <f64>(bin - 1) / 2);
  report(1, centreY * bin + <f64>(bin - 1) / 2);
  report(2, (scatter / (light * light)) * (0.5 / (slow * slow) + 0.5 / (fast * fast)) + squared(leastError));
  report(3, light / sqrt(slow * fast));
  report(4, FWHM_PER_SIGMA * sqrt(longSigma * shortSigma));
  report(5, shortSigma / longSigma);
  report(6, isSaturated ? 1 : 0);
  report(7, isFragment(window / bin, noise / bin) ? 1 : 0);
  report(8, significance);
  report(9, light / (Math.PI * area));
  report(10, sky);
  report(11, hollows);
  return true;
}
