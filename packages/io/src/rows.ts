import type { Image } from '@rbf/core';

/** A copy with its last row first. A mosaic's pattern would change, so demosaic it before. */
export function reverseRows({ width, height, channels }: Image): Image {
  const reversed = channels.map((samples) => {
    const copy = samples.slice();
    for (let y = 0; y < height; y++) copy.set(samples.subarray(y * width, (y + 1) * width), (height - 1 - y) * width);
    return copy;
  });
  return { width, height, channels: reversed };
}
