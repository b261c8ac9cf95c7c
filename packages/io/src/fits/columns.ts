import { cardValue, cardWord } from '../cards.ts';
import { corrupt } from '../errors.ts';
import { type Hdu, readCount } from './hdu.ts';

/** A column of a binary table. */
export interface Column {
  /** From 1, as in the names of its cards. */
  readonly number: number;
  readonly name: string;
  readonly repeat: number;
  /** The letter of its type. P and Q point into the heap, at values of type `heapType`. */
  readonly type: string;
  readonly heapType: string;
  /** Its place in a row, and its width, in bytes. */
  readonly offset: number;
  readonly bytes: number;
}

const MAX_COLUMNS = 999;
const BYTES: Record<string, number> = {
  X: 1 / 8,
  L: 1,
  B: 1,
  A: 1,
  I: 2,
  J: 4,
  E: 4,
  K: 8,
  D: 8,
  C: 8,
  P: 8,
  M: 16,
  Q: 16,
};

export function columnNumbers({ cards, axes }: Hdu): number[] {
  const length = readCount(cards, 'TFIELDS');
  if (length > MAX_COLUMNS || axes.length !== 2) throw corrupt('the shape of its table is not valid');
  return Array.from({ length }, (_, index) => index + 1);
}

export function readColumns(hdu: Hdu): Column[] {
  let offset = 0;
  const columns = columnNumbers(hdu).map((number) => {
    const form = /^(\d*)([XLBAIJEKDCPMQ])(.?)/.exec(cardWord(hdu.cards, `TFORM${number}`));
    if (!form) throw corrupt(`its TFORM${number} card is not valid`);
    const [, count, type, heapType] = form;
    const repeat = Number(count || 1);
    const bytes = Math.ceil(repeat * BYTES[type]);
    const name = String(cardValue(hdu.cards, `TTYPE${number}`) ?? '').trim();
    offset += bytes;
    return { number, name, repeat, type, heapType, offset: offset - bytes, bytes };
  });
  if (offset !== hdu.axes[0]) throw corrupt('the columns of its table do not add up to a row');
  return columns;
}
