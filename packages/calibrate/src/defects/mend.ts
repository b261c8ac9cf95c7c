import type { FloatImage } from '../calibration.ts';
import { cellAt, mosaicOf, type Neighbour, neighboursOf } from '../mosaic.ts';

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
  const [pixels, values] = [new Uint32Array(defects.length), new Float32Array(defects.length)];
  channels.forEach((samples, channel) => {
    const first = channel * width * height;
    let count = 0;
    for (let i = 0; i < defects.length; i++) {
      const at = defects[i] - first;
      if (at < 0 || at >= samples.length || Number.isNaN(samples[at])) continue;
      pixels[count++] = at;
      samples[at] = NaN;
    }
    for (let i = 0; i < count; i++) {
      const x = pixels[i] % width;
      values[i] = meanAround(samples, width, pixels[i], alike[cellAt(mosaic, x, (pixels[i] - x) / width)]);
    }
    for (let i = 0; i < count; i++) samples[pixels[i]] = values[i];
  });
}

function meanAround(samples: Float32Array, width: number, at: number, neighbours: readonly Neighbour[]): number {
  const x = at % width;
  let [sum, count, last] = [0, 0, 0];
  for (let i = 0; i < neighbours.length; i++) {
    const { dx, dy, distance } = neighbours[i];
    if (count >= 2 && distance > last) break;
    const value = x + dx >= 0 && x + dx < width ? samples[at + dy * width + dx] : NaN;
    if (!Number.isFinite(value)) continue;
    sum += value;
    count++;
    last = distance;
  }
  return sum / count;
}
