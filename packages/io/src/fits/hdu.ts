import { cardNumber } from '../cards.ts';
import { corrupt, incomplete } from '../errors.ts';
import { MAX_CARDS } from '../limits.ts';
import { readUpTo, requireBytes, type Source } from '../source.ts';
import type { Card } from '../types.ts';
import { BLOCK_BYTES, CARD_BYTES, parseCards } from './parse-cards.ts';

/** A header and the place of its data. */
export interface Hdu {
  readonly cards: readonly Card[];
  readonly axes: readonly number[];
  readonly dataStart: number;
  readonly dataBytes: number;
}

const BITPIX_VALUES = [8, 16, 32, 64, -32, -64];
const MAX_AXES = 999;

export function padToBlock(length: number): number {
  return Math.ceil(length / BLOCK_BYTES) * BLOCK_BYTES;
}

export async function* readHdus(source: Source): AsyncGenerator<Hdu> {
  for (let position = 0; ;) {
    const header = await readHeader(source, position);
    if (!header) return;
    const { cards, dataStart } = header;
    const axes = readAxes(cards, 'NAXIS');
    const count = axes.length === 0 ? 0 : axes.reduce((product, length) => product * length);
    const heap = position === 0 ? 0 : readCount(cards, 'PCOUNT', 0);
    const dataBytes = (Math.abs(readBitpix(cards, 'BITPIX')) / 8) * (count + heap);
    yield { cards, axes, dataStart, dataBytes };
    await requireBytes(source, dataStart + dataBytes);
    position = dataStart + padToBlock(dataBytes);
  }
}

async function readHeader(source: Source, start: number): Promise<Pick<Hdu, 'cards' | 'dataStart'> | undefined> {
  const blocks: Buffer[] = [];
  for (let position = start; position - start < MAX_CARDS * CARD_BYTES; position += BLOCK_BYTES) {
    const block = await readUpTo(source, position, BLOCK_BYTES);
    const mayBeExtension = block.length > 0 && 'XTENSION'.startsWith(block.toString('latin1', 0, 8));
    if (position === start && start > 0 && !mayBeExtension) return undefined;
    for (let at = 0; at + CARD_BYTES <= block.length; at += CARD_BYTES) {
      if (!/^END[ \0]{6}/.test(block.toString('latin1', at, at + 9))) continue;
      const cards = parseCards(Buffer.concat([...blocks, block.subarray(0, at)]));
      return { cards, dataStart: position + BLOCK_BYTES };
    }
    if (block.length < BLOCK_BYTES) throw incomplete();
    blocks.push(block);
  }
  throw corrupt(`its FITS header has no END in its first ${MAX_CARDS} cards`);
}

export function readCount(cards: readonly Card[], key: string, fallback?: number): number {
  const count = cardNumber(cards, key) ?? fallback;
  if (count === undefined || !Number.isSafeInteger(count) || count < 0) throw corrupt(`its ${key} card is not a count`);
  return count;
}

export function readAxes(cards: readonly Card[], key: 'NAXIS' | 'ZNAXIS'): number[] {
  const length = readCount(cards, key);
  if (length > MAX_AXES) throw corrupt(`its ${key} card is ${length}`);
  return Array.from({ length }, (_, axis) => readCount(cards, `${key}${axis + 1}`));
}

export function readBitpix(cards: readonly Card[], key: 'BITPIX' | 'ZBITPIX'): number {
  const bitpix = cardNumber(cards, key) ?? 0;
  if (!BITPIX_VALUES.includes(bitpix)) throw corrupt(`its ${key} card is not one of ${BITPIX_VALUES.join(', ')}`);
  return bitpix;
}
