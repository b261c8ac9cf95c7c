import { seededRandom } from '@rbf/sky';

export const X_TRANS = 'GGRGGBGGBGGRBRGRBGGGBGGRGGRGGBRBGBRG';

export function image(width, height, value, { type = Float32Array, bayer = undefined } = {}) {
  const samples = type.from({ length: width * height }, (_, i) => value(i % width, Math.floor(i / width)));
  return { width, height, channels: [samples], ...(bayer && { bayer }) };
}

/** The response of each colour, as of a real camera. */
export function response(bayer, x, y) {
  const side = Math.sqrt(bayer?.length);
  return bayer ? { R: 0.5, G: 1, B: 0.4 }[bayer[(y % side) * side + (x % side)]] : 1;
}

export function noise(seed) {
  const random = seededRandom(seed);
  return () => random.normal();
}

/** Gaussian stars on a grid, at every phase within a pixel, with peaks from 5 to 300 times a noise of 10. */
export function starlight(width, height, fwhm) {
  const light = new Float32Array(width * height);
  const random = seededRandom(3);
  const profile = (d) =>
    [-0.375, -0.125, 0.125, 0.375].reduce((sum, e) => sum + 2 ** (-4 * ((d + e) / fwhm) ** 2), 0) / 4;
  for (let v = 10; v < height - 10; v += 20) {
    for (let u = 10; u < width - 10; u += 20) {
      const [cx, cy, peak] = [u + random.uniform(), v + random.uniform(), 50 * 60 ** random.uniform()];
      for (let y = v - 7; y <= v + 8; y++) {
        for (let x = u - 7; x <= u + 8; x++) light[y * width + x] += peak * profile(x - cx) * profile(y - cy);
      }
    }
  }
  return light;
}
