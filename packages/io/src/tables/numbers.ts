import { parseNumber } from '../cards.ts';
import { badTable, quote, type RawTable, type TableColumn } from './table.ts';

type Mark = '.' | ',';

const MISSING = /^(|[+-]?nan|na|n\/a|#n\/a|null|none|-+)$/i;
/** Whole digits in groups of three, then the decimals, for each decimal mark. */
const GROUPED: Record<Mark, RegExp> = {
  '.': /^[+-]?[1-9]\d{0,2}([, '’]\d{3})+(\.\d*)?$/,
  ',': /^[+-]?[1-9]\d{0,2}([. '’]\d{3})+(,\d*)?$/,
};
/** A number as programs write it, unless it has the three decimals that could be thousands. Most cells are. */
const PLAIN = /^-?\d{1,20}(\.(\d{1,2}|\d{4,}))?$/;
/** No image is this many pixels wide, so a coordinate like 123,456 has decimals. */
const IMPLAUSIBLE_PIXELS = 100_000;

/** A cell without what spreadsheets and word processors put around or into a number. */
function bare(cell: string): string {
  if (/^[\d.,-]*$/.test(cell)) return cell;
  return cell
    .normalize('NFKC')
    .replace(/[\u2212\u2013]/g, '-')
    .replace(/^'|^="(.*)"$|\p{Cf}/gu, '$1');
}

/** The number with this decimal mark, spelled as programs do. */
function respell(cell: string, mark: Mark): string | undefined {
  const text = bare(cell);
  const digits = GROUPED[mark].test(text) ? text.replace(mark === '.' ? /[, '’]/g : /[. '’]/g, '') : text;
  if (mark === ',' && digits.includes('.')) return undefined;
  const spelled = mark === ',' ? digits.replace(',', '.') : digits;
  return parseNumber(spelled) === undefined ? undefined : spelled;
}

export function isNumber(cell: string): boolean {
  return (respell(cell, '.') ?? respell(cell, ',')) !== undefined;
}

export interface NumberReader {
  /** NaN for a cell that is empty or says so. */
  numbers(column: TableColumn): Float64Array;
  /** The column with decimal points, if it holds only numbers. They stay text, so that long ids keep their digits. */
  respelled(column: TableColumn): TableColumn;
}

/** Most cells can be read in only one way. For those like 1,234 the rest of the table decides. */
export function numberReader(table: RawTable, coordinates: readonly TableColumn[]): NumberReader {
  let marks: Set<Mark> | undefined;

  /** Null if the cell could be either of two numbers. */
  function spell(cell: string): string | null | undefined {
    if (PLAIN.test(cell)) return cell;
    const [withPoint, withComma] = [respell(cell, '.'), respell(cell, ',')];
    if (withPoint === undefined || withComma === undefined || withPoint === withComma) return withPoint ?? withComma;
    marks ??= provenMarks(table, coordinates);
    if (marks.size === 1) return marks.has('.') ? withPoint : withComma;
    // Only where semicolons separate the cells do points group thousands.
    return marks.size === 0 && cell.includes('.') && table.separator !== ';' ? withPoint : null;
  }

  return {
    numbers: ({ name, values }) =>
      Float64Array.from(values, (cell, row) => {
        if (typeof cell === 'number') return cell;
        if (PLAIN.test(cell)) return Number(cell);
        const spelled = spell(cell);
        if (spelled) return parseNumber(spelled) ?? NaN;
        if (MISSING.test(cell)) return NaN;
        const where = `${table.place(row)} has ${quote(cell)} for ${name}`;
        if (spelled === undefined) throw badTable(`${where}, which is not a number. Correct or remove it.`);
        throw badTable(`${where}, whose mark may be for decimals or thousands. Save it with no thousands separator.`);
      }),
    respelled(column) {
      const values = Array.from(column.values, (cell) => (typeof cell === 'number' || !cell ? cell : spell(cell)));
      return values.every((cell) => cell !== undefined && cell !== null) ? { ...column, values } : column;
    },
  };
}

/** The decimal marks of the cells that leave no doubt: in the coordinates if there are any, or else anywhere. */
function provenMarks(table: RawTable, coordinates: readonly TableColumn[]): Set<Mark> {
  const marks = new Set<Mark>();
  for (const [columns, limit] of [
    [coordinates, IMPLAUSIBLE_PIXELS],
    [table.columns, Infinity],
  ] as const) {
    for (const cell of columns.flatMap(({ values }) => Array.from(values, String))) {
      const [point, comma] = [respell(cell, '.'), respell(cell, ',')].map(
        (text) => text !== undefined && Math.abs(parseNumber(text) ?? 0) < limit,
      );
      if (point !== comma) marks.add(point ? '.' : ',');
    }
    if (marks.size > 0) break;
  }
  return marks;
}
