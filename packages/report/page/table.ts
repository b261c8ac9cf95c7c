import type { Row } from '../src/protocol.ts';
import { byId, html } from './dom.ts';
import { fixed, isKnown, moment, percent, rough, smallPercent, whole } from './format.ts';

interface Column {
  readonly name: string;
  readonly help: string;
  readonly value: (row: Row, index: number) => number | undefined;
  readonly format: (value: number | undefined) => string;
}

const NATURAL = new Intl.Collator('en', { numeric: true });
const STATUSES = ['refused', 'warned', 'reference', 'registered'];
/** Lines are added this many at a time as the table is scrolled. A thousand at once take most of a second. */
const BATCH = 100;
const MILLISECONDS_PER_DAY = 86_400_000;

/** The list of frames, which tells `open` of the one that is picked. */
export class Table {
  readonly #makeLine: (index: number) => HTMLTableRowElement;
  readonly #body = html('tbody');
  readonly #head = html('tr');
  readonly #order: number[];
  #current = -1;

  constructor(rows: readonly Row[], open: (index: number) => void) {
    const columns = columnsFor(rows).filter(({ value }) => rows.some((row, index) => isKnown(value(row, index))));
    this.#makeLine = (index) => lineOf(rows[index], index, columns);
    this.#order = [...rows.keys()];
    const rank = (index: number): number => STATUSES.indexOf(moodOf(rows[index]));
    this.#addHeading('Frame', 'The name of the file', (a, b) => NATURAL.compare(rows[a].label, rows[b].label));
    this.#addHeading('Status', 'Refusals and warnings sort first', (a, b) => rank(a) - rank(b));
    for (const { name, help, value } of columns) {
      const values = rows.map(value);
      const isMissing = (index: number): boolean => !isKnown(values[index]);
      this.#addHeading(name, help, (a, b) => (values[a] ?? 0) - (values[b] ?? 0), isMissing);
    }
    this.#body.addEventListener('click', ({ target }) => {
      const line = (target as Element).closest('tr');
      if (line && getSelection()?.type !== 'Range') open(this.#order[line.sectionRowIndex]);
    });
    const scroller = byId('scroller');
    scroller.addEventListener('scroll', () => {
      if (scroller.scrollHeight - scroller.scrollTop < 3 * scroller.clientHeight) this.#addLines(BATCH);
    });
    // The browser's own search sees only the lines that are there.
    addEventListener('keydown', ({ key, ctrlKey, metaKey }) => {
      if (key === 'f' && (ctrlKey || metaKey)) this.#addLines(Infinity);
    });
    this.#addLines(BATCH);
    byId('table').append(html('thead', {}, this.#head), this.#body);
  }

  mark(index: number): void {
    this.#current = index;
    this.#body.querySelector('[aria-current]')?.removeAttribute('aria-current');
    this.#body.rows[this.#order.indexOf(index)]?.setAttribute('aria-current', 'true');
  }

  /** Refusals first, then warnings. */
  sortByStatus(): void {
    const [, status] = this.#head.cells;
    if (status.getAttribute('aria-sort') !== 'ascending') status.click();
  }

  /** The frame after or before one, as the table is sorted now. */
  neighbour(index: number, step: 1 | -1): number | undefined {
    return this.#order[this.#order.indexOf(index) + step];
  }

  #addLines(count: number): void {
    const first = this.#body.rows.length;
    for (const index of this.#order.slice(first, first + count)) this.#body.append(this.#makeLine(index));
    this.mark(this.#current);
  }

  #addHeading(
    name: string,
    help: string,
    compare: (a: number, b: number) => number,
    isMissing: (index: number) => boolean = () => false,
  ): void {
    const heading = html('th', { scope: 'col' }, html('button', { title: help }, name));
    heading.addEventListener('click', () => {
      const sign = heading.getAttribute('aria-sort') === 'ascending' ? -1 : 1;
      this.#head.querySelector('[aria-sort]')?.removeAttribute('aria-sort');
      heading.setAttribute('aria-sort', sign > 0 ? 'ascending' : 'descending');
      this.#order.sort((a, b) => +isMissing(a) - +isMissing(b) || sign * compare(a, b) || a - b);
      this.#body.replaceChildren();
      this.#addLines(BATCH);
      byId('scroller').scrollTop = 0;
    });
    this.#head.append(heading);
  }
}

function moodOf({ status, notes, leftOut }: Row): string {
  if (leftOut) return 'refused';
  return status !== 'refused' && notes.length > 0 ? 'warned' : status;
}

/** The time from the first frame to the last, in days. NaN if none has a time. */
export function daysSpanned(rows: readonly Pick<Row, 'time'>[]): number {
  const times = Float64Array.from(rows.map(({ time }) => time).filter(isKnown)).sort();
  return (times[times.length - 1] - times[0]) / MILLISECONDS_PER_DAY;
}

function lineOf(row: Row, index: number, columns: readonly Column[]): HTMLTableRowElement {
  const word = row.leftOut ? 'Left out' : row.status[0].toUpperCase() + row.status.slice(1);
  const notes = row.leftOut ? [row.leftOut] : row.notes;
  return html(
    'tr',
    {},
    html('th', { scope: 'row' }, html('button', { title: row.file, class: row.cropKey ? 'cropped' : '' }, row.label)),
    html('td', {}, html('span', { class: moodOf(row) }, word), ...notes.map((note) => html('p', {}, note))),
    ...columns.map(({ value, format }) => html('td', {}, format(value(row, index)))),
  );
}

function columnsFor(rows: readonly Row[]): Column[] {
  const withDates = daysSpanned(rows) > 1;
  const column = (name: string, help: string, value: Column['value'], format: Column['format'] = rough): Column => {
    return { name, help, value, format };
  };
  // prettier-ignore
  return [
    column('Weight', 'How much the frame counts in its stack, compared with the best frame', ({ weight }) => weight, percent),
    column('Rejected', 'The share of its pixels that were rejected', ({ rejected }) => rejected, smallPercent),
    column('Error', 'How far the alignment is expected to be off, rms, in pixels', ({ fit }) => fit?.expectedError),
    column('Scatter', 'How far a star lands from where the others predict it, rms, in pixels', ({ fit }) => fit?.residual),
    column('Homography', 'The same scatter without distortion correction (the best homography)', ({ fit }) => fit?.homographyResidual),
    column('FWHM', 'The width of a typical star, in pixels', ({ fwhm }) => fwhm, (fwhm) => fixed(fwhm, 2)),
    column('Stars', 'Stars found', ({ stars }) => stars, whole),
    column('Matched', 'Stars that the fit used', ({ fit }) => fit?.pairs, whole),
    column('Drift', 'How far the centre has moved, in pixels', ({ fit }) => fit && Math.hypot(...fit.shift), (drift) => fixed(drift, 1)),
    column('Turn', 'Rotation, in degrees', ({ fit }) => fit?.rotation, (turn) => fixed(turn, 2)),
    column('Overlap', 'The share of the reference that the frame covers', ({ fit }) => fit?.overlap, percent),
    column('UTC', 'When the exposure began', ({ time }) => time, (time) => moment(time, withDates)),
    column('#', 'Its place in the session', (_, index) => index + 1, whole),
  ];
}
