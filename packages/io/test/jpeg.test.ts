import sharp from 'sharp';
import { expect, test } from 'vitest';
import { decodeImage, encodeImage } from '../src/index.ts';

test('a JPEG keeps its orientation, and a profile longer than one segment', async () => {
  const image = { width: 16, height: 8, channels: Array(3).fill(new Uint8Array(128).fill(90)) };
  const iccProfile = Uint8Array.from({ length: 150000 }, (_, i) => i % 251);
  const bytes = await encodeImage(image, { format: 'jpeg', metadata: { orientation: 6, iccProfile } });
  const { metadata, image: read } = await decodeImage(bytes);
  expect(metadata.orientation).toBe(6);
  expect(Buffer.compare(metadata.iccProfile, iccProfile)).toBe(0);
  expect(read.channels[0]).toEqual(image.channels[0]);
  const seen = await sharp(bytes).metadata();
  expect([seen.orientation, seen.icc.length]).toEqual([6, iccProfile.length]);
});
