import { execFileSync } from 'node:child_process';
import { PYTHON } from '../../../tooling/config/needs.js';

export { sharedScratch } from '../../../tooling/config/testing.js';

export function python(script, ...args) {
  return execFileSync(PYTHON, ['-W', 'ignore', '-c', script, ...args], { encoding: 'utf8', maxBuffer: 2 ** 28 });
}

export function seededRandom(seed) {
  return () => (seed = (Math.imul(seed, 1664525) + 1013904223) >>> 0) / 2 ** 32;
}

/** Fills the whole range of an integer type, and -0.5 to 1.5 for floats. */
export function noiseImage(Type, width, height, channelCount = 1, seed = 1) {
  const random = seededRandom(seed);
  const sample = () => (Type.name.startsWith('Float') ? 2 * random() - 0.5 : random() * 256 ** Type.BYTES_PER_ELEMENT);
  const channels = Array.from({ length: channelCount }, () => new Type(width * height).map(sample));
  return { width, height, channels };
}

export function joined({ channels }) {
  const all = new Float64Array(channels.length * channels[0].length);
  channels.forEach((channel, index) => all.set(channel, index * channel.length));
  return all;
}

/** How many samples differ from `expected`, which holds one channel after another. NaN equals NaN. */
export function countDifferences({ channels }, expected) {
  const length = channels[0].length;
  let count = Math.abs(expected.length - length * channels.length);
  channels.forEach((channel, index) => {
    for (let i = 0; i < length; i++) {
      const other = expected[index * length + i];
      if (channel[i] !== other && !(Number.isNaN(channel[i]) && Number.isNaN(other))) count++;
    }
  });
  return count;
}

/** A FITS header from raw lines, followed by unpadded data. */
export function fitsBytes(lines, data = []) {
  const text = [...lines, 'END'].map((line) => line.padEnd(80)).join('');
  return Buffer.concat([Buffer.from(text.padEnd(Math.ceil(text.length / 2880) * 2880), 'latin1'), Buffer.from(data)]);
}

export function fitsLines(values) {
  const format = (value) => (typeof value === 'string' ? `'${value}'` : value === true ? 'T' : value);
  return Object.entries(values).map(([key, value]) => `${key.padEnd(8)}= ${format(value)}`);
}

export function imageLines(bitpix, width, height, more = {}) {
  return fitsLines({ SIMPLE: true, BITPIX: bitpix, NAXIS: 2, NAXIS1: width, NAXIS2: height, ...more });
}

/** A compressed image of one tile. */
export function tiledBytes(tile, width, height, more = {}) {
  const cell = Buffer.alloc(8);
  cell.writeUInt32BE(tile.length);
  const table = { XTENSION: 'BINTABLE', BITPIX: 8, NAXIS: 2, NAXIS1: 8, NAXIS2: 1, PCOUNT: tile.length, GCOUNT: 1 };
  const column = { TFIELDS: 1, TTYPE1: 'COMPRESSED_DATA', TFORM1: '1PB', ZIMAGE: true, ZCMPTYPE: 'GZIP_1', ZBITPIX: 8 };
  const shape = { ZNAXIS: 2, ZNAXIS1: width, ZNAXIS2: height, ZTILE1: width, ZTILE2: height };
  return Buffer.concat([
    fitsBytes(fitsLines({ SIMPLE: true, BITPIX: 8, NAXIS: 0 })),
    fitsBytes(fitsLines({ ...table, ...column, ...shape, ...more }), Buffer.concat([cell, tile])),
  ]);
}

/** An XISF file whose one block starts at byte 1024. */
export function xisfBytes(attributes, block, children = '', siblings = '') {
  const image = `<Image ${attributes} location="attachment:1024:${block.length}">${children}</Image>`;
  const header = Buffer.alloc(1024);
  header.write('XISF0100');
  header.writeUInt32LE(header.write(`<?xml version="1.0"?><xisf version="1.0">${siblings}${image}</xisf>`, 16), 8);
  return Buffer.concat([header, Buffer.from(block)]);
}

export function serBytes({ colour = 0, flag = 0, width, height, bits, frames }, data) {
  const header = Buffer.alloc(178);
  header.write('LUCAM-RECORDER');
  [colour, flag, width, height, bits, frames].forEach((value, index) => header.writeInt32LE(value, 18 + 4 * index));
  header.write('ZWO ASI224MC', 82);
  return Buffer.concat([header, Buffer.from(data)]);
}

export function cardsOf(values) {
  return Object.entries(values).map(([key, value]) => ({ key, value }));
}

/** An LZ4 block of `length` equal bytes: one literal, one long match, and a last literal. */
export function lz4Run(byte, length) {
  const extra = length - 2 - 4 - 15;
  return Buffer.from([0x1f, byte, 1, 0, ...Array(Math.floor(extra / 255)).fill(255), extra % 255, 0x10, byte]);
}

/** A Zstandard frame of `blocks` runs of `length` equal bytes. */
export function zstdRuns(byte, length, blocks = 1) {
  const runs = Array.from({ length: blocks }, (_, index) => {
    const run = Buffer.alloc(4, byte);
    run.writeUIntLE((length << 3) | 2 | Number(index === blocks - 1), 0, 3);
    return run;
  });
  return Buffer.concat([Buffer.from('28b52ffd0058', 'hex'), ...runs]);
}
