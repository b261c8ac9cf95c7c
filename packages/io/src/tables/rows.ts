import Papa from 'papaparse';
import { badTable } from './table.ts';

/** Any run of spaces and tabs. */
export const BLANKS = ' ';
/** A comma comes late, since it may be the decimal mark between any of those before it. */
export const SEPARATORS: readonly string[] = ['\t', ';', '|', ',', BLANKS];

/** Such as #N/A, #DIV/0! and #NAME?, in any language. A row that begins with one is no comment. */
const SPREADSHEET_ERROR = /^#(N\/[ABD]|NV|[¡¿]?[\p{Lu}/0]+[!?])$/u;
/** A drawn line, or a Markdown fence. */
const RULE = /^([-=:+| ]*|```\w*)$/;

export interface Row {
  /** From 1. */
  readonly line: number;
  /** Trimmed, without the empty ones at the end. */
  readonly cells: readonly string[];
  /** The `#` that makes it one is not in `cells`. */
  readonly isComment: boolean;
  /** The first cell as it stands, with any `#`. */
  readonly first: string;
}

/** The rows that hold anything. With `preview`, only among that many from the top, and quotes may be unbalanced. */
export function splitRows(text: string, separator: string, preview?: number): Row[] {
  const records = separator === BLANKS ? splitAtBlanks(text, preview) : splitCsv(text, separator, preview);
  const rows: Row[] = [];
  let line = 1;
  for (const record of records) {
    const cells = record.map(unquoted);
    // "#" alone is also the usual name for a column of row numbers.
    const [first] = cells;
    const isCell = SPREADSHEET_ERROR.test(cells[0]) || (cells[0] === '#' && separator !== BLANKS);
    const isComment = cells[0]?.startsWith('#') && !isCell;
    if (isComment) cells[0] = cells[0].replace(/^#+\s*/, '');
    if (isComment && cells[0] === '') cells.shift();
    while (cells.at(-1) === '') cells.pop();
    const isRule = cells.every((cell) => RULE.test(cell));
    if (!isRule) rows.push({ line, cells, isComment, first });
    line += linesIn(record);
  }
  return rows;
}

function unquoted(cell: string): string {
  const text = cell.trim();
  return text.startsWith('"') ? text.replace(/^"(.*)"$/, '$1') : text;
}

function linesIn(record: readonly string[]): number {
  return record.reduce((count, cell) => count + (cell.includes('\n') ? cell.split('\n').length - 1 : 0), 1);
}

function splitAtBlanks(text: string, preview?: number): string[][] {
  return text.split('\n', preview).map((line) => line.match(/"[^"]*"(?!\S)|[^ \t]+/g) ?? []);
}

function splitCsv(text: string, delimiter: string, preview?: number): string[][] {
  const { data, errors } = Papa.parse<string[]>(text, { delimiter, newline: '\n', preview });
  if (errors.length === 0 || preview) return data;
  const line = text.slice(0, errors[0].index).split('\n').length;
  throw badTable(`line ${line} has a quotation mark that is not closed where its cell ends. Remove or double it.`);
}
