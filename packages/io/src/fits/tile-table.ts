import type { Samples } from '@rbf/core';
import { cardNumber, cardWord } from '../cards.ts';
import { inflate } from '../codecs/inflate.ts';
import { decodeRice } from '../codecs/rice.ts';
import { unshuffle } from '../codecs/shuffle.ts';
import { corrupt } from '../errors.ts';
import { newSamples } from '../samples.ts';
import type { Card } from '../types.ts';
import { type Column, readColumns } from './columns.ts';
import { unquantise } from './dither.ts';
import { storedNumbers } from './encoding.ts';
import { type Hdu, readCount } from './hdu.ts';

const HEAP_BITPIX: Record<string, number | undefined> = { B: 8, I: 16, J: 32, K: 64, E: -32, D: -64 };

/** Gives the `length` numbers of one tile, as an uncompressed file would store them. The next may overwrite them. */
export type TileReader = (tile: number, length: number) => Promise<Samples>;

/** `data` is the table of a tile-compressed image, with its heap. */
export function tileReader(hdu: Hdu, data: Buffer, bitpix: number): TileReader {
  const { cards } = hdu;
  const table = cellReader(hdu, data);
  const codec = cardWord(cards, 'ZCMPTYPE');
  const method = cardWord(cards, 'ZQUANTIZ');
  const firstSeed = readCount(cards, 'ZDITHER0', 1) - 1;
  const riceBytes = codecParameter(cards, 'BYTEPIX') ?? 4;
  const riceBlock = codecParameter(cards, 'BLOCKSIZE') ?? 32;
  const [scaleOf, zeroOf, blankOf] = ['ZSCALE', 'ZZERO', 'ZBLANK'].map(table.numbers);
  const [compressed, gzipped, plain] = ['COMPRESSED_DATA', 'GZIP_COMPRESSED_DATA', 'UNCOMPRESSED_DATA'].map(
    table.arrays,
  );

  let integers = new Int32Array();

  async function unpack(stored: Buffer, length: number, how: string, isFloat: boolean): Promise<Samples> {
    if (how.startsWith('RICE')) {
      if (isFloat) throw corrupt('its Rice tiles of floats have no ZSCALE');
      if (integers.length !== length) integers = new Int32Array(length);
      decodeRice(stored, integers, riceBytes, riceBlock);
      return integers;
    }
    // Writers may widen small integers to four bytes.
    const maxBytes = length * Math.max(4, Math.abs(bitpix) / 8);
    const raw = how.startsWith('GZIP') ? await inflate(stored, maxBytes) : stored;
    const sampleBytes = raw.length / length;
    if (!(isFloat ? [4, 8] : [1, 2, 4, 8]).includes(sampleBytes)) throw corrupt('a tile has the wrong length');
    const aligned = new Uint8Array(raw.length);
    if (how === 'GZIP_2') unshuffle(raw, aligned, sampleBytes);
    else aligned.set(raw);
    return storedNumbers(aligned, (isFloat ? -8 : 8) * sampleBytes);
  }

  return async (tile, length) => {
    const stored = compressed(tile);
    // A tile that could not be quantised is kept as it was, in another column.
    if (!stored) {
      const fallback = gzipped(tile) ?? plain(tile);
      if (!fallback) throw corrupt('a tile is empty');
      return unpack(fallback, length, gzipped(tile) ? 'GZIP_1' : 'NOCOMPRESS', bitpix < 0);
    }
    const scale = bitpix < 0 && method !== 'NONE' ? scaleOf(tile) : undefined;
    const numbers = await unpack(stored, length, codec, bitpix < 0 && scale === undefined);
    if (scale === undefined) return numbers;
    const floats = newSamples(bitpix === -32 ? 'float32' : 'float64', length);
    unquantise(numbers, floats, {
      method,
      scale,
      zero: zeroOf(tile) ?? 0,
      blank: blankOf(tile),
      seed: firstSeed + tile,
    });
    return floats;
  };
}

function codecParameter(cards: readonly Card[], name: string): number | undefined {
  const card = cards.find(({ key, value }) => /^ZNAME\d+$/.test(key) && String(value).toUpperCase() === name);
  return card && cardNumber(cards, card.key.replace('ZNAME', 'ZVAL'));
}

interface CellReader {
  /** From the column of that name, or else from the card. */
  readonly numbers: (name: string) => (row: number) => number | undefined;
  /** Undefined for an empty cell. */
  readonly arrays: (name: string) => (row: number) => Buffer | undefined;
}

function cellReader(hdu: Hdu, data: Buffer): CellReader {
  const [rowBytes, rowCount] = hdu.axes;
  const heapStart = readCount(hdu.cards, 'THEAP', rowBytes * rowCount);
  const columns = readColumns(hdu);
  const find = (name: string): Column | undefined =>
    columns.find((column) => column.name.toUpperCase() === name && column.repeat > 0);
  return {
    numbers(name) {
      const column = find(name);
      const constant = cardNumber(hdu.cards, name);
      if (!column) return () => constant;
      const bitpix = HEAP_BITPIX[column.type];
      if (!bitpix) throw corrupt(`its ${name} column does not hold numbers`);
      return (row) => {
        const start = row * rowBytes + column.offset;
        return storedNumbers(new Uint8Array(data.subarray(start, start + column.bytes)), bitpix)[0];
      };
    },
    arrays(name) {
      const column = find(name);
      if (!column) return () => undefined;
      const bitpix = HEAP_BITPIX[column.heapType];
      if (!bitpix || !'PQ'.includes(column.type)) throw corrupt(`its ${name} column does not hold arrays`);
      return (row) => {
        const at = row * rowBytes + column.offset;
        const [count, offset] = [0, 1].map((field) =>
          column.type === 'P' ? data.readUInt32BE(at + 4 * field) : Number(data.readBigUInt64BE(at + 8 * field)),
        );
        if (count === 0) return undefined;
        const end = heapStart + offset + (count * Math.abs(bitpix)) / 8;
        if (end > data.length) throw corrupt('a tile lies outside the file');
        return data.subarray(heapStart + offset, end);
      };
    },
  };
}
