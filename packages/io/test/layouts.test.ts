import { createHash } from 'node:crypto';
import { deflateSync } from 'node:zlib';
import { convertImage, decodeImage, encodeImage } from '@rbf/io';
import { imageStem, nameForFormat, outputType } from '@rbf/io/internal';
import { describe, expect, test } from 'vitest';
import { fitsBytes, fitsLines, imageLines, lz4Run, noiseImage, serBytes, xisfBytes, zstdRuns } from './helpers.ts';

const channelsOf = async (bytes, options) => (await decodeImage(bytes, options)).image.channels;

describe('FITS', () => {
  test('a deep cube is a series of frames', async () => {
    const lines = fitsLines({ SIMPLE: true, BITPIX: 8, NAXIS: 3, NAXIS1: 1, NAXIS2: 1, NAXIS3: 5 });
    const bytes = fitsBytes(lines, [1, 2, 3, 4, 5]);
    expect(await channelsOf(bytes, { frameIndex: 3 })).toEqual([Uint8Array.of(4)]);
    await expect(decodeImage(bytes, { frameIndex: 5 })).rejects.toThrow('from 0 to 4');
  });

  test('scaled integers are written as they came, and BLANK as no data', async () => {
    const data = Buffer.from(Int16Array.of(-32767, 100, 7).buffer).swap16();
    const { image, metadata } = await decodeImage(fitsBytes(imageLines(16, 3, 1, { BZERO: 32767, BLANK: 7 }), data));
    expect(image.channels).toEqual([Float32Array.of(0, 32867, NaN)]);
    const again = await decodeImage(await encodeImage(image, { metadata }));
    expect(again.metadata).toMatchObject({ sampleType: 'int16', scaling: { zero: 32767, scale: 1 } });
    expect(again.image.channels).toEqual([Float32Array.of(0, 32867, 0)]);
  });

  test('files that are read and written at the same time do not mix', async () => {
    const images = [1, 2, 3].map((seed) => noiseImage(Uint16Array, 601, 501, 1, seed));
    const copies = await Promise.all(images.map(async (image) => channelsOf(await encodeImage(image))));
    expect(copies.map(([copy], index) => copy.every((v, i) => v === images[index].channels[0][i]))).not.toContain(
      false,
    );
  });
});

describe('XISF', () => {
  const BYTES = 'geometry="10:10:1" sampleFormat="UInt8"';

  test('interleaved, big-endian and 64-bit samples', async () => {
    const attributes = 'geometry="2:1:3" sampleFormat="UInt16" colorSpace="RGB" pixelStorage="Normal" byteOrder="big"';
    expect(await channelsOf(xisfBytes(attributes, [0, 1, 0, 2, 0, 3, 1, 0, 2, 0, 3, 0]))).toEqual(
      [1, 2, 3].map((value) => Uint16Array.of(value, 256 * value)),
    );
    const wide = xisfBytes('geometry="1:1:1" sampleFormat="UInt64"', [0, 0, 0, 0, 0, 0, 0, 0x80]);
    expect(await channelsOf(wide)).toEqual([Float64Array.of(2 ** 63)]);
  });

  test.each([
    ['zlib', (byte) => deflateSync(Buffer.alloc(40, byte))],
    ['lz4', (byte) => lz4Run(byte, 40)],
    ['zstd', (byte) => zstdRuns(byte, 40)],
  ])('%s subblocks are joined before they are unshuffled', async (codec, pack) => {
    const parts = [pack(1), Buffer.alloc(40, 2), pack(3), pack(4)];
    const sizes = parts.map(({ length }) => `${length},40`).join(':');
    const attributes = `geometry="8:5:1" sampleFormat="UInt32" compression="${codec}+sh:160:4" subblocks="${sizes}"`;
    expect(await channelsOf(xisfBytes(attributes, Buffer.concat(parts)))).toEqual([
      new Uint32Array(40).fill(0x04030201),
    ]);
  });

  test.each(['sha1', 'sha-256', 'sha512', 'sha3-256', 'sha3-512'])('a %s checksum is compared', async (name) => {
    const block = Buffer.alloc(100, 7);
    const attributes = `${BYTES} checksum="${name}:${createHash(name).update(block).digest('hex')}"`;
    expect(await channelsOf(xisfBytes(attributes, block))).toEqual([new Uint8Array(block)]);
    await expect(decodeImage(xisfBytes(attributes, block.fill(8, 99)))).rejects.toThrow('do not match their checksum');
  });

  test('keywords and a colour filter array may be shared by reference', async () => {
    const children = `<Reference ref="cfa"/><FITSKeyword name="OBJECT" value="'M &amp; M'" comment="target"/>`;
    const shared = '<ColorFilterArray uid="cfa" pattern="GBRG" width="2" height="2"/>';
    const bytes = xisfBytes(`${BYTES} imageType="MasterDark"`, Buffer.alloc(100), children, shared);
    const { image, metadata } = await decodeImage(bytes);
    expect(image.bayer).toBe('GBRG');
    expect(metadata.cards).toContainEqual({ key: 'OBJECT', value: 'M & M', comment: 'target' });
    const header = Buffer.from(await encodeImage(image, { metadata })).toString();
    expect(header).toContain('imageType="MasterDark"');
    expect(header).not.toContain('bounds=');
  });
});

describe('SER', () => {
  const size = { width: 2, height: 1 };

  test('frames have their mosaic and time', async () => {
    const times = BigUint64Array.of(0n, 621355968000000000n + 15_000_000n);
    const bytes = serBytes({ ...size, colour: 9, bits: 8, frames: 2 }, [1, 2, 3, 4, ...Buffer.from(times.buffer)]);
    const { image, metadata } = await decodeImage(bytes, { frameIndex: 1 });
    expect(image).toEqual({ ...size, channels: [Uint8Array.of(3, 4)], bayer: 'GRBG' });
    expect(metadata.cards.at(-1)).toMatchObject({ key: 'DATE-OBS', value: '1970-01-01T00:00:01.500' });
  });

  test('byte order follows practice unless it is overridden', async () => {
    const withFlag = (flag) => serBytes({ ...size, flag, bits: 12, frames: 1 }, [1, 0, 2, 0]);
    expect(await channelsOf(withFlag(0))).toEqual([Uint16Array.of(1, 2)]);
    expect(await channelsOf(withFlag(1))).toEqual([Uint16Array.of(256, 512)]);
    expect(await channelsOf(withFlag(1), { serByteOrder: 'little' })).toEqual([Uint16Array.of(1, 2)]);
  });

  test('BGR becomes RGB, and a count of 0 is taken from the length', async () => {
    const bytes = serBytes({ ...size, colour: 101, bits: 8, frames: 0 }, [0, 0, 0, 0, 0, 0, 1, 2, 3, 4, 5, 6, 9]);
    expect(await channelsOf(bytes, { frameIndex: 1 })).toEqual(
      [3, 2, 1].map((value) => Uint8Array.of(value, value + 3)),
    );
  });
});

test('a JPEG whose scan header has zeros, as some phones write it, is read', async () => {
  const bytes = Buffer.from(await encodeImage(noiseImage(Uint8Array, 16, 16, 3), { format: 'jpeg' }));
  const expected = await channelsOf(bytes);
  const scan = bytes.indexOf('ffda', 0, 'hex');
  bytes[scan + bytes.readUInt16BE(scan + 2)] = 0;
  expect(await channelsOf(bytes)).toEqual(expected);
});

test('a change of depth takes white to white, and only no data to 0', () => {
  const convert = (samples, type) =>
    convertImage({ width: samples.length, height: 1, channels: [samples] }, type).channels[0];
  expect(convert(Uint8Array.of(0, 1, 255), 'uint16')).toEqual(Uint16Array.of(0, 257, 65535));
  expect(convert(Uint16Array.of(0, 1, 65535), 'uint8')).toEqual(Uint8Array.of(0, 1, 255));
  expect(convert(Uint16Array.of(0, 65535), 'float32')).toEqual(Float32Array.of(0, 1));
  expect(convert(Float32Array.of(NaN, -0.1, 0.2, 1.5), 'uint16')).toEqual(Uint16Array.of(0, 1, 13107, 65535));
  expect(convert(Float32Array.of(0.2, 1234.4), 'uint16')).toEqual(Uint16Array.of(1, 1234));
});

test('outputs keep their name, format and type where they can', () => {
  expect(['a.b.FIT', 'a.b.fits.fz', 'a.b.fts.gz', 'a.b.fz', 'a.b'].map(imageStem)).toEqual(Array(5).fill('a.b'));
  expect(['a.FIT', 'a.fit.fz', 'a.jpg'].map((name) => nameForFormat(name, 'fits'))).toEqual([
    'a.FIT',
    'a.fit',
    'a.fits',
  ]);
  expect(outputType({ format: 'jpeg', sampleType: 'uint8' })).toEqual({ format: 'tiff', sampleType: 'uint16' });
  expect(outputType({ format: 'fits', sampleType: 'int16' }, { format: 'xisf' }).sampleType).toBe('float32');
});
