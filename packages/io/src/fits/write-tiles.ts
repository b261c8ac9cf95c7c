import type { Image, Samples } from '@rbf/core';
import { encodeRice, RICE_BLOCK } from '../codecs/rice-encode.ts';
import { isFloat, SAMPLE_TYPES } from '../samples.ts';
import type { Card, Chunks, Metadata } from '../types.ts';
import { BLANK_CODE, quantise } from './dither.ts';
import { padToBlock } from './hdu.ts';
import { headerBytes, storageOf } from './write.ts';

/** Floats are rounded to this share of their noise, as Siril does by default. That adds 0.02% to the noise. */
const STEP_IN_DEVIATIONS = 1 / 16;
/** The least step, as a share of the row's largest value: what a 32-bit float resolves. */
const LEAST_STEP = 2 ** -24;
/** The median size of 2x - (x two before) - (x two after), in deviations of Gaussian noise. */
const MEDIAN_CURVATURE = 0.6745 * Math.sqrt(6);
/** This many places in a row give its noise to about 8%. */
const NOISE_SAMPLES = 256;

/** A `.fz` file: Rice tiles of one row each. Integers are kept exactly, and so are the zeros among floats. */
export function* encodeTiledFits(image: Image, metadata: Metadata): Chunks {
  const { type, bitpix, axes, zero, scalingCards, toStored } = storageOf(image, metadata);
  const sampleBytes = isFloat(type) ? 4 : SAMPLE_TYPES[type].bytes;
  const rowBytes = isFloat(type) ? 24 : 8;
  const rowCount = image.height * image.channels.length;
  const table = Buffer.alloc(rowBytes * rowCount);
  const integers = new Int32Array(image.width);
  const tiles: Uint8Array[] = [];
  let heapBytes = 0;
  for (let row = 0; row < rowCount; row++) {
    const start = (row % image.height) * image.width;
    const samples = toStored(image.channels[Math.floor(row / image.height)].subarray(start, start + image.width));
    if (isFloat(type)) {
      const step = stepFor(samples);
      quantise(samples, integers, step, row);
      table.writeDoubleBE(step, row * rowBytes + 8);
    } else {
      for (let i = 0; i < samples.length; i++) integers[i] = samples[i] - zero;
    }
    tiles.push(encodeRice(integers, sampleBytes));
    table.writeUInt32BE(tiles[row].length, row * rowBytes);
    table.writeUInt32BE(heapBytes, row * rowBytes + 4);
    heapBytes += tiles[row].length;
  }

  const longest = tiles.reduce((most, tile) => Math.max(most, tile.length), 0);
  const columns = { COMPRESSED_DATA: `1PB(${longest})`, ...(isFloat(type) && { ZSCALE: '1D', ZZERO: '1D' }) };
  const layout = [
    ...cardsOf({ XTENSION: 'BINTABLE', BITPIX: 8, NAXIS: 2, NAXIS1: rowBytes, NAXIS2: rowCount }),
    ...cardsOf({ PCOUNT: heapBytes, GCOUNT: 1, TFIELDS: Object.keys(columns).length }),
    ...Object.entries(columns).flatMap(([name, form], i) =>
      cardsOf({ [`TTYPE${i + 1}`]: name, [`TFORM${i + 1}`]: form }),
    ),
    ...cardsOf({ ZIMAGE: true, ZSIMPLE: true, ZBITPIX: bitpix, ZNAXIS: axes.length }),
    ...axes.map((value, axis) => ({ key: `ZNAXIS${axis + 1}`, value })),
    ...axes.map((length, axis) => ({ key: `ZTILE${axis + 1}`, value: axis === 0 ? length : 1 })),
    ...cardsOf({ ZCMPTYPE: 'RICE_1', ZNAME1: 'BLOCKSIZE', ZVAL1: RICE_BLOCK, ZNAME2: 'BYTEPIX', ZVAL2: sampleBytes }),
    ...(isFloat(type) ? cardsOf({ ZQUANTIZ: 'SUBTRACTIVE_DITHER_2', ZDITHER0: 1, ZBLANK: BLANK_CODE }) : []),
    ...cardsOf({ EXTNAME: 'COMPRESSED_IMAGE' }),
  ];
  yield headerBytes(cardsOf({ SIMPLE: true, BITPIX: 8, NAXIS: 0, EXTEND: true }));
  yield headerBytes([...layout, ...scalingCards, ...metadata.cards.filter(({ key }) => key !== 'EXTNAME')]);
  yield Buffer.concat([table, ...tiles], padToBlock(table.length + heapBytes));
}

function cardsOf(values: Record<string, Card['value']>): Card[] {
  return Object.entries(values).map(([key, value]) => ({ key, value }));
}

/** Pixels two apart have the same colour in a mosaic, and are little alike after resampling. Zeros are no data. */
function stepFor(row: Samples): number {
  const curvatures: number[] = [];
  for (let i = 2; i + 2 < row.length; i += Math.ceil(row.length / NOISE_SAMPLES)) {
    const curvature = Math.abs(2 * row[i] - row[i - 2] - row[i + 2]);
    if (row[i - 2] && row[i] && row[i + 2] && curvature < Infinity) curvatures.push(curvature);
  }
  const deviation = (Float64Array.from(curvatures).sort()[curvatures.length >> 1] ?? 0) / MEDIAN_CURVATURE;
  let largest = 0;
  for (let i = 0; i < row.length; i++) if (Number.isFinite(row[i])) largest = Math.max(largest, Math.abs(row[i]));
  return Math.max(deviation * STEP_IN_DEVIATIONS, largest * LEAST_STEP) || 1;
}
