import type { FloatImage } from '../calibration.ts';
import { cellAt, mosaicOf, neighboursOf } from '../mosaic.ts';

/** In pixels: far enough to cross three bad columns of a Bayer mosaic. */
const REACH = 4;

/**
 * Replaces each defect with the mean of the nearest good pixels of its colour, two at least. A defect in a cluster
 * that is too large becomes NaN, and one that is NaN stays so.
 */
export function mendPixels(image: FloatImage, defects: Uint32Array): void {
  if (defects.length === 0) return;
  const { width, height, channels } = image;
  const mosaic = mosaicOf(image);
  const alike = neighboursOf(mosaic, REACH).map((all, cell) =>
    all.filter(({ colour }) => colour === mosaic.colours[cell]),
  );
  channels.forEach((samples, channel) => {
    const first = channel * width * height;
    const pixels: number[] = [];
    for (const index of defects) {
      const at = index - first;
      if (at < 0 || at >= samples.length || Number.isNaN(samples[at])) continue;
      pixels.push(at);
      samples[at] = NaN;
    }
    const values = pixels.map((at) => {
      const x = at % width;
      let [sum, count, last] = [0, 0, 0];
      for (const { dx, dy, distance } of alike[cellAt(mosaic, x, (at - x) / width)]) {
        if (count >= 2 && distance > last) break;
        const value = x + dx >= 0 && x + dx < width ? samples[at + dy * width + dx] : NaN;
        if (!Number.isFinite(value)) continue;
        sum += value;
        count++;
        last = distance;
      }
      return sum / count;
    });
    pixels.forEach((at, i) => (samples[at] = values[i]));
  });
}
