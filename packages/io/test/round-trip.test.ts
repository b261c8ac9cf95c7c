import { decodeImage, encodeImage } from '@rbf/io';
import { expect, test } from 'vitest';

test.each([Uint8Array, Uint16Array, Int16Array, Uint32Array, Int32Array, Float32Array, Float64Array])(
  'FITS keeps %o',
  async (Type) => {
    const image = { width: 3, height: 1, channels: [Type.of(0, 200, -7)] };
    const cards = [{ key: 'OBJECT', value: "Barnard's Loop" }];
    const read = await decodeImage(await encodeImage(image, { metadata: { cards } }));
    expect(read.image).toEqual(image);
    expect(read.metadata.cards).toEqual(cards);
  },
);
