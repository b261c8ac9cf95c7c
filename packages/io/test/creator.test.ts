import { encodeImage } from '@rbf/io';
import { expect, test } from 'vitest';
import { noiseImage } from './helpers.ts';

test("an XISF file names its creator's version, as the specification asks", async () => {
  const bytes = await encodeImage(noiseImage(Uint8Array, 2, 2), { format: 'xisf' });
  expect(Buffer.from(bytes).toString()).toMatch(/"XISF:CreatorApplication" type="String">rbf \d+\.\d+\.\d+</);
});
