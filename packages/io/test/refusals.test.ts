import { existsSync, mkdirSync, readdirSync, readFileSync, truncateSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { deflateSync, gzipSync } from 'node:zlib';
import { decodeImage, encodeImage, inspectImage, readImage, writeImage } from '@rbf/io';
import { writeFileAtomic } from '@rbf/io/internal';
import { describe, expect, test, vi } from 'vitest';
import { fitsBytes, imageLines, lz4Run, noiseImage, sharedScratch } from './helpers.ts';
import { serBytes, tiledBytes, xisfBytes, zstdRuns } from './helpers.ts';

const folder = sharedScratch();
const encoded = async (format) => Buffer.from(await encodeImage(noiseImage(Uint16Array, 48, 30), { format }));

function saved(name, bytes) {
  writeFileSync(join(folder, name), bytes);
  return join(folder, name);
}

/** For each format, a small file whose header claims a square of this side. */
const CLAIMS = {
  fits: (side) => fitsBytes(imageLines(16, side, side), Buffer.alloc(100)),
  gzip: (side) => gzipSync(CLAIMS.fits(side)),
  tiled: (side) => tiledBytes(gzipSync(Buffer.alloc(100)), side, side),
  xisf: (side) => xisfBytes(`geometry="${side}:${side}:1" sampleFormat="UInt8"`, Buffer.alloc(100)),
  zstd: (side) =>
    xisfBytes(`geometry="${side}:${side}:1" sampleFormat="UInt8" compression="zstd:${side ** 2}"`, zstdRuns(0, 100)),
  ser: (side) => serBytes({ width: side, height: side, bits: 8, frames: 1 }, Buffer.alloc(100)),
  async tiff(side) {
    const bytes = await encoded('tiff');
    for (const at of [18, 30]) bytes.writeUInt32LE(side, at);
    return bytes;
  },
  async png(side) {
    const bytes = await encoded('png');
    for (const at of [16, 20]) bytes.writeUInt32BE(side, at);
    return bytes;
  },
  async jpeg(side) {
    const bytes = await encoded('jpeg');
    for (const at of [5, 7]) bytes.writeUInt16BE(side, bytes.indexOf('ffc0', 0, 'hex') + at);
    return bytes;
  },
};

test.each(Object.keys(CLAIMS))('%s that claims more than the limit or than it holds gets no memory', async (name) => {
  const allocate = vi.fn();
  await expect(decodeImage(await CLAIMS[name](60000), { allocate })).rejects.toMatchObject({ code: 'too-large' });
  await expect(decodeImage(await CLAIMS[name](20000), { allocate })).rejects.toThrow(/truncated|damaged/);
  expect(allocate).not.toHaveBeenCalled();
});

test('400 megapixels are within the limit', async () => {
  const path = saved('large.fits', fitsBytes(imageLines(8, 20000, 20000)));
  truncateSync(path, 2880 + 4e8);
  expect(await inspectImage(path)).toMatchObject({ byteLength: 4e8 });
});

test('a block that swells past its stated size is refused', async () => {
  const zeros = Buffer.alloc(1e6);
  const blocks = { zlib: deflateSync(zeros), lz4: lz4Run(0, 1e6), zstd: zstdRuns(0, 2 ** 17, 50_000) };
  const files = Object.entries(blocks).map(([codec, block]) =>
    xisfBytes(`geometry="10:10:1" sampleFormat="UInt8" compression="${codec}:100"`, block),
  );
  for (const bytes of [...files, tiledBytes(gzipSync(zeros), 10, 10)]) {
    await expect(decodeImage(bytes)).rejects.toThrow('its stated size');
  }
});

test('a header with no end is given up', async () => {
  await expect(decodeImage(Buffer.from('SIMPLE  = T'.padEnd(1e7)))).rejects.toThrow('no END');
});

test('a gzip stream with a wrong checksum is refused', async () => {
  const bytes = gzipSync(await encoded('fits'));
  bytes[bytes.length - 6] ^= 1;
  await expect(decodeImage(bytes)).rejects.toMatchObject({ code: 'corrupt' });
});

test.each(['fits', 'xisf', 'tiff', 'png', 'jpeg'])('a %s file that is still growing is incomplete', async (format) => {
  const bytes = await encoded(format);
  for (const length of [0, 2, 30, bytes.length >> 1, bytes.length - 1]) {
    const path = saved(`growing.${format}`, bytes.subarray(0, length));
    await expect(inspectImage(path), `${length} bytes`).rejects.toMatchObject({ code: 'incomplete', path });
  }
});

test.each([
  ['a.CR2', 'II*\0\x10\0\0\0CR\x02\0'],
  ['renamed.tif', 'II*\0\x10\0\0\0CR\x02\0'],
  ['a', '\0\0\0\x18ftypcrx \0\0\0\x01'],
  ['a.nef', 'MM\0*\0\0\0\x08'],
  ['b', 'FUJIFILMCCD-RAW 0201'],
  ['dng.tif', 'II*\0\x08\0\0\0\x01\0\x12\xc6\x01\0\x04\0\0\0\x01\x04\0\0\0\0\0\0'],
])('the camera raw file %s is incomplete while it is only a start', async (name, start) => {
  await expect(readImage(saved(name, Buffer.from(start, 'latin1')))).rejects.toMatchObject({ code: 'incomplete' });
});

test('the content tells the format, and the name only whether a stranger is a fault', async () => {
  expect((await inspectImage(saved('a é.nef', await encoded('fits')))).metadata.format).toBe('fits');
  await expect(inspectImage(saved('notes.txt', 'Cloud'))).rejects.toMatchObject({ code: 'not-an-image' });
  await expect(inspectImage(saved('notes.fits', 'Cloud'))).rejects.toMatchObject({ code: 'corrupt' });
  await expect(inspectImage(folder)).rejects.toThrow('is a folder');
  await expect(inspectImage(join(folder, 'no\nsuch'))).rejects.toThrow(/^[^\n]*no such file[^\n]*$/);
});

describe('a file appears whole or not at all', () => {
  test('when the disk fills', async () => {
    const own = join(folder, 'full');
    mkdirSync(own);
    await writeFileAtomic(join(own, 'a'), 'old');
    function* failing() {
      yield Buffer.from('new');
      throw Object.assign(new Error('full'), { code: 'ENOSPC', syscall: 'write' });
    }
    await expect(writeFileAtomic(join(own, 'a'), failing())).rejects.toThrow('the disk is full');
    expect(readdirSync(own)).toEqual(['a']);
    expect(readFileSync(join(own, 'a'), 'utf8')).toBe('old');
  });

  test('after a kill, and under the longest name', async () => {
    const own = join(folder, 'killed');
    mkdirSync(own);
    writeFileSync(join(own, '.a.rbf-partial'), 'half');
    const names = ['a', 'é'.repeat(125)];
    for (const name of names) await writeFileAtomic(join(own, name), 'whole');
    expect(readdirSync(own).sort()).toEqual(names);
  });
});

test.each(['a.fits.gz', 'a.TIF.FZ'])('%s is not written, since it would not be packed', async (name) => {
  const path = join(folder, name);
  await expect(writeImage(path, noiseImage(Uint16Array, 2, 2))).rejects.toThrow(/a\..* compresses only FITS/);
  expect(existsSync(path)).toBe(false);
});
