import { hasNumbers, pickData } from './body.ts';
import { firstPixelIn, isUnit } from './conventions.ts';
import { namesPlaces } from './names.ts';
import { isNumber } from './numbers.ts';
import { BLANKS, type Row, SEPARATORS, splitRows } from './rows.ts';
import { badTable, quote, type RawTable } from './table.ts';

/** The header is looked for this far down. SExtractor's own can be a few hundred lines. */
const PREVIEW_LINES = 1000;
const MAX_COLUMNS = 2000;
/** How Astropy's ECSV describes a column. */
const DESCRIBED_UNIT = /^# - \{name: ([^,]+), unit: ([^,}]+)/gm;

/** A table from CSV in its many forms, or from SExtractor's text. */
export function parseTextTable(text: string): RawTable {
  const described = sextractorNames(text);
  const separator = described ? BLANKS : chooseSeparator(text);
  const rows = splitRows(text, separator);
  const header = described ? undefined : findHeader(rows);
  const firstLine = header ? header.line + 1 : described ? 0 : firstDataLine(rows);
  // Files that were joined repeat their header.
  const isHeader = (cells: readonly string[]): boolean => cells.every((cell, index) => cell === header?.cells[index]);
  const body = rows.filter(
    ({ line, cells, isComment }) => (line >= firstLine || (isComment && !header)) && !isHeader(cells),
  );
  const isUnits = header && body[0]?.cells.some(isUnit) && !body[0].cells.some(isNumber);
  const isAligned = !body[0]?.isComment || body[0].cells.length === header?.cells.length;
  const units = isUnits && isAligned ? body.shift()?.cells : undefined;
  const { data, warnings } = pickData(body, described ?? header?.cells ?? []);
  const hidden = data.length === 0 && header && rows.find((row) => row.line > header.line && hasNumbers(row));
  if (hidden) throw badTable(`has only comments from line ${hidden.line} on. Remove the "#" that starts each row.`);
  const names = described ?? header?.cells ?? data[0].cells.map(() => '');
  if (names.length > MAX_COLUMNS) throw badTable(`has ${names.length} columns and the limit is ${MAX_COLUMNS}.`);

  // Where cells have no separator of their own or no names, one that is missing would shift the others.
  const isStrict = separator === BLANKS || !header;
  const odd = data.find(({ cells }) =>
    cells.length < names.length ? isStrict : cells.length > names.length && !described,
  );
  if (odd) {
    const hint = separator === ',' && odd.cells.length > names.length ? ' With decimal commas, separate by ";".' : '';
    throw badTable(`line ${odd.line} has ${odd.cells.length} cells where ${names.length} are expected.${hint}`);
  }
  const preamble = text.split('\n', (data[0]?.line ?? 1) - 1).filter((_, index) => index + 1 !== header?.line);
  const stated = firstPixelIn(preamble.join('\n'));
  if (stated === 1 && !described) warnings.push('Its pixels are taken to count from 1, as the text above them says.');
  const unitsByName = new Map(
    Array.from(preamble.join('\n').matchAll(DESCRIBED_UNIT), (match) => [match[1], match[2]]),
  );
  return {
    columns: names.map((name, index) => {
      const unit = units?.[index] ?? unitsByName.get(name);
      return { name, values: data.map(({ cells }) => cells[index] ?? ''), ...(unit && { unit }) };
    }),
    firstPixel: described ? 1 : (stated ?? 0),
    warnings,
    separator,
    place: (row) => `line ${data[row].line}`,
  };
}

/** From lines like "#   2 X_IMAGE  Object position". The further columns of a vector have no line of their own. */
function sextractorNames(text: string): string[] | undefined {
  const names: string[] = [];
  for (const line of text.split('\n', PREVIEW_LINES)) {
    const match = /^\s*#\s*([1-9]\d{0,2})\s+([A-Z]\w*)/i.exec(line);
    if (match) names[Number(match[1]) - 1] = match[2];
  }
  const filled = Array.from(names, (name: string | undefined, index) => name ?? `column${index + 1}`);
  const isCatalogue = filled.some((name) => /_(IMAGE|WORLD|J2000)/i.test(name));
  return isCatalogue ? filled : undefined;
}

function isData(row: Row): boolean {
  return !row.isComment && hasNumbers(row);
}

/** The last line that names x and y above the numbers, since a title may name them too. It may be a comment. */
function findHeader(rows: readonly Row[]): Row | undefined {
  const named = rows.slice(0, PREVIEW_LINES).flatMap((row) => {
    if (namesPlaces(row.cells)) return [row];
    // NumPy's savetxt puts the header in a comment as it was typed, whatever separates the numbers.
    const cells = row.cells.join(' ').split(/[\s,;]+/);
    const fits = row.isComment && cells.length === rows.at(-1)?.cells.length && namesPlaces(cells);
    return fits ? [{ ...row, cells }] : [];
  });
  if (named.length === 0) return undefined;
  const end = rows.find((row) => row.line > named[0].line && isData(row))?.line ?? Infinity;
  const above = named.filter(({ line }) => line < end);
  const header = above.findLast(({ isComment }) => !isComment) ?? above[above.length - 1];
  // A comment after the numbers began, or one of another length than the rows, is only a remark.
  const first = rows.find(isData);
  const isRemark =
    header.isComment && first && (first.line < header.line || first.cells.length !== header.cells.length);
  return isRemark ? undefined : header;
}

/** The one that gives a header with numbers under it, or else the largest share of numbers. */
function chooseSeparator(text: string): string {
  const scores = SEPARATORS.map((separator) => {
    const rows = splitRows(text, separator, PREVIEW_LINES);
    const header = findHeader(rows);
    const body = rows.filter(({ line, isComment }) => !isComment && line > (header?.line ?? 0));
    const cells = body.flatMap((row) => row.cells).filter(Boolean);
    const splits = body.some((row) => row.cells.length > 1 && isData(row));
    const share = splits ? cells.filter(isNumber).length / cells.length : 0;
    return !header ? share : header.isComment ? share + Number(splits) : 2 + Number(splits);
  });
  return SEPARATORS[scores.indexOf(Math.max(...scores))];
}

/** For a table with no header that we know. What lies above the numbers is a title, unless it is shaped like a row. */
function firstDataLine(rows: readonly Row[]): number {
  const first = rows.find(isData);
  if (!first) throw badTable('has no rows of numbers. It needs the columns x and y.');
  const above = rows.findLast(({ line, isComment }) => line < first.line && !isComment);
  if (above?.cells.length !== first.cells.length) return first.line;
  if (above.cells.some(isNumber)) return above.line;
  throw badTable(
    `has no columns named x and y: line ${above.line} has ${quote(above.cells.join(', '), 120)}. Rename them.`,
  );
}
