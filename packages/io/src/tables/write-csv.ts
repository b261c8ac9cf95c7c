import { parseNumber } from '../cards.ts';
import type { TableColumn } from './table.ts';

/** What a spreadsheet takes for the start of a formula, in ASCII and in full width. */
const FORMULA = /^\s*[=+\-@\uff1d\uff0b\uff0d\uff20]/;
/**
 * A signed value that cannot call or compute anything, such as the declination -05:23:28, "+41° 16′" or "-12 deg", or a
 * dash that stands for no value.
 */
const SIGNED_VALUE = /^([+-] ?\.?\d[\p{L}\d :.,°'’′"”″%]*|[+-](inf|infinity|nan)|-+|\+)$/iu;

/**
 * CSV with a header and "\n" after each line. Numbers keep every digit: for fewer, give them as text from `toFixed`.
 * Other text stays text: an apostrophe goes before what a spreadsheet would run, and control characters become spaces.
 */
export function formatCsv(columns: readonly TableColumn[]): string {
  const rowCount = columns[0]?.values.length ?? 0;
  if (columns.some(({ values }) => values.length !== rowCount)) throw new RangeError('Columns must be equally long.');
  const lines = [columns.map(({ name }) => formatCell(name)).join()];
  for (let row = 0; row < rowCount; row++) lines.push(columns.map(({ values }) => formatCell(values[row])).join());
  return `${lines.join('\n')}\n`;
}

function formatCell(cell: number | string): string {
  if (typeof cell === 'number' || parseNumber(cell) !== undefined) return String(cell);
  const printable = cell.replace(/\p{Cc}/gu, ' ');
  const text = FORMULA.test(printable) && !SIGNED_VALUE.test(printable) ? `'${printable}` : printable;
  // Spreadsheets in much of Europe split at semicolons, and could find a formula after one.
  const guarded = text.replace(/;(?=[\s"]*[=+\-@])/g, ";'");
  return /[",;]|^\s|\s$/.test(guarded) ? `"${guarded.replaceAll('"', '""')}"` : guarded;
}
