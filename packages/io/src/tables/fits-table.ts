import { createRequire } from 'node:module';
import { cardNumber, cardValue, cardWord, parseNumber } from '../cards.ts';
import { corrupt } from '../errors.ts';
import { type Column, columnNumbers, readColumns } from '../fits/columns.ts';
import { type Hdu, readCount, readHdus } from '../fits/hdu.ts';
import { readBytes, type Source } from '../source.ts';
import type { Card } from '../types.ts';
import { namesPlaces } from './names.ts';
import { badTable, type RawTable, type TableColumn } from './table.ts';

type Cell = number | string | number[];

/** The part of fitsjs that works without a browser. */
interface Fitsjs {
  astro: {
    FITS: {
      BinaryTable: new (
        header: { get(key: string): unknown; contains(key: string): boolean },
        data: ArrayBufferLike,
      ) => { getRows(first: number, count: number): Record<string, Cell>[] };
    };
  };
}

/** Fitsjs makes an object of each row, so a long table is taken in parts. */
const BATCH_ROWS = 4096;

/** The first table that has positions, or else the last. SCAMP's catalogues begin with a table of header cards. */
export async function parseFitsTable(source: Source): Promise<RawTable> {
  const cards: Card[] = [];
  let table: Hdu | undefined;
  for await (const hdu of readHdus(source)) {
    cards.push(...hdu.cards.filter(({ key }) => /^IMAGE[WH]$/.test(key)));
    if (!/^(BIN)?TABLE$/.test(cardWord(hdu.cards, 'XTENSION')) || cardValue(hdu.cards, 'ZIMAGE')) continue;
    table = hdu;
    if (namesPlaces(columnNumbers(hdu).map((number) => nameOf(hdu, number)))) break;
  }
  if (!table) throw badTable('is a FITS file with no table in it. For the stars of an image, use "rbf stars".');
  const [rowBytes, rowCount] = table.axes;
  if (rowBytes === 0) throw corrupt('its table has no columns');
  const data = await readBytes(source, table.dataStart, rowBytes * rowCount);
  const isBinary = cardWord(table.cards, 'XTENSION') === 'BINTABLE';
  const [width, height] = ['IMAGEW', 'IMAGEH'].map((key) => cardNumber(cards.toReversed(), key) ?? 0);
  return {
    columns: isBinary ? binaryColumns(table, data) : asciiColumns(table, data),
    firstPixel: 1,
    ...(width > 0 && height > 0 && { width, height }),
    place: (row) => `row ${row + 1}`,
  };
}

function nameOf({ cards }: Hdu, number: number): string {
  return String(cardValue(cards, `TTYPE${number}`) ?? `column${number}`).trim();
}

function columnOf(hdu: Hdu, number: number, values: TableColumn['values']): TableColumn {
  const unit = String(cardValue(hdu.cards, `TUNIT${number}`) ?? '').trim();
  return { name: nameOf(hdu, number), values, ...(unit && { unit }) };
}

/** What turns a column's stored numbers into its values. */
function scaler({ cards }: Hdu, number: number): (stored: number) => number {
  const [zero = 0, scale = 1, blank] = ['TZERO', 'TSCAL', 'TNULL'].map((key) => cardNumber(cards, `${key}${number}`));
  return (stored) => (stored === blank ? NaN : zero + scale * stored);
}

/** Fitsjs misreads 64-bit integers, bits and heap pointers, so it is told of them as words and as text of their width. */
function formFor({ type, repeat, bytes }: Column): string {
  if (type === 'K') return `${2 * repeat}J`;
  return 'BIJED'.includes(type) ? `${repeat}${type}` : `${bytes}A`;
}

/** The columns of numbers and of text. A vector gives its first element, which for fluxes is the first aperture. */
function binaryColumns(hdu: Hdu, data: Buffer): TableColumn[] {
  const columns = readColumns(hdu).filter(({ bytes }) => bytes > 0);
  const [rowBytes, rowCount] = hdu.axes;
  const header = new Map<string, unknown>(Object.entries({ NAXIS1: rowBytes, NAXIS2: rowCount, PCOUNT: 0 }));
  header.set('TFIELDS', columns.length);
  columns.forEach((column, index) =>
    header.set(`TTYPE${index + 1}`, column.number).set(`TFORM${index + 1}`, formFor(column)),
  );
  const { BinaryTable } = (createRequire(import.meta.url)('fitsjs') as Fitsjs).astro.FITS;
  const table = new BinaryTable({ get: (key) => header.get(key), contains: (key) => header.has(key) }, data.buffer);

  const kept = columns
    .filter(({ type }) => 'ABIJKED'.includes(type))
    .map((column) => ({ ...column, scale: scaler(hdu, column.number), values: [] as (number | string)[] }));
  for (let first = 0; first < rowCount; first += BATCH_ROWS) {
    for (const row of table.getRows(first, Math.min(BATCH_ROWS, rowCount - first))) {
      for (const { number, type, scale, values } of kept) values.push(cellValue(row[number], type, scale));
    }
  }
  return kept.map(({ number, values }) => columnOf(hdu, number, values));
}

function cellValue(cell: Cell, type: string, scale: (stored: number) => number): number | string {
  if (typeof cell === 'string') return cell.split('\0')[0].trim();
  if (typeof cell === 'number') return scale(cell);
  if (type !== 'K') return scale(cell[0]);
  const whole = (BigInt(cell[0]) << 32n) + BigInt(cell[1] >>> 0);
  const value = scale(Number(whole));
  // Gaia's ids have more digits than a double.
  return value === Number(whole) && !Number.isSafeInteger(value) ? String(whole) : value;
}

/** Cut at the stated places: fitsjs splits at spaces, which loses blank cells and those that touch. */
function asciiColumns(hdu: Hdu, data: Buffer): TableColumn[] {
  const [rowBytes, rowCount] = hdu.axes;
  return columnNumbers(hdu).map((number) => {
    const form = /^([AIFED])(\d+)/.exec(cardWord(hdu.cards, `TFORM${number}`));
    const [start, width] = [readCount(hdu.cards, `TBCOL${number}`) - 1, Number(form?.[2])];
    if (!form || start < 0 || start + width > rowBytes) throw corrupt(`its column ${number} does not fit in a row`);
    const scale = scaler(hdu, number);
    const values = Array.from({ length: rowCount }, (_, row) => {
      const text = data.toString('latin1', row * rowBytes + start, row * rowBytes + start + width).trim();
      return form[1] === 'A' ? text : scale(parseNumber(text) ?? NaN);
    });
    return columnOf(hdu, number, values);
  });
}
