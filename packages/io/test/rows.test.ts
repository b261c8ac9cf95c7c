import { decodeImage, encodeImage } from '@rbf/io';
import { expect, test } from 'vitest';

test.each([Uint16Array, Float32Array])('FITS reads only the rows that are asked for', async (Samples) => {
  const [width, height] = [7, 10];
  const channels = [1, 2, 3].map((step) => new Samples(width * height).map((_, i) => step * (i + 1)));
  const bytes = await encodeImage({ width, height, channels }, { format: 'fits' });
  const rows = [
    [-3, 2],
    [8, 14],
  ] as const;
  const { image } = await decodeImage(bytes, { rows });
  expect(image.channels).toEqual(channels.map((channel) => channel.slice().fill(0, 2 * width, 8 * width)));
});
