import { isCoordinateName } from './names.ts';
import { isNumber } from './numbers.ts';
import type { Row } from './rows.ts';

/** The label of a row that a spreadsheet adds under a table. */
const SUMMARY = /^((grand )?totals?|sum|average|mean):?$/i;
const MOST_LINES_NAMED = 5;

export function hasNumbers({ cells }: Row): boolean {
  return cells.filter(isNumber).length >= Math.min(2, cells.length);
}

/**
 * The rows of data among those under the header, whose `names` are empty if there is none. Whatever looks like one and
 * is left out gets a warning.
 */
export function pickData(rows: readonly Row[], names: readonly string[]): { data: Row[]; warnings: string[] } {
  const plain = rows.filter(({ isComment }) => !isComment);
  const lengths = new Set([names.length, ...plain.map(({ cells }) => cells.length)]);
  const marked = rows.filter((row) => row.isComment && looksLikeData(row, lengths));
  // "#3" is a star's number, unless it stands among bare numbers or in place of a coordinate.
  const hasLabels = !isCoordinateName(names[0] ?? '') && !plain.some(({ first }) => isNumber(first));
  const labelled = new Set(marked.filter(({ first }) => hasLabels && (plain.length ? /^#\d/ : /^#\S/).test(first)));
  const data = rows.flatMap((row) =>
    labelled.has(row) ? { ...row, cells: row.cells.with(0, row.first) } : row.isComment ? [] : row,
  );
  const totals = data.splice(Math.max(1, data.findLastIndex(({ first }) => !SUMMARY.test(first)) + 1));
  const comments = marked.filter((row) => !labelled.has(row));
  const warnings = [
    ...aboutLines([...labelled], 'Read as data, with the "#" as part of a name'),
    ...aboutLines(comments, 'Left out as a comment, for the "#" at its start'),
    ...aboutLines(totals, 'Left out as a total or a mean, by its name'),
  ];
  return { data, warnings };
}

function looksLikeData(row: Row, lengths: ReadonlySet<number>): boolean {
  return row.cells.length > 1 && lengths.has(row.cells.length) && hasNumbers(row);
}

function aboutLines(rows: readonly Row[], what: string): string[] {
  if (rows.length === 0) return [];
  const lines = rows.slice(0, MOST_LINES_NAMED).map(({ line }) => line);
  const more = rows.length > lines.length ? ` and ${rows.length - lines.length} more` : '';
  return [`${what}: ${rows.length > 1 ? 'lines' : 'line'} ${lines.join(', ')}${more}.`];
}
