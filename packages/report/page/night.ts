import uPlot from 'uplot';
import type { Fit, Row } from '../src/protocol.ts';
import { byId, html } from './dom.ts';
import { fixed, isKnown, moment, rough, whole } from './format.ts';
import { daysSpanned } from './table.ts';

/** What the plots need of a frame. The live page of `rbf watch` draws them too. */
export interface NightRow extends Pick<Row, 'label' | 'status' | 'time' | 'stars' | 'fwhm'> {
  readonly fit?: Pick<Fit, 'pairs' | 'expectedError' | 'shift'>;
}

interface Series {
  readonly name: string;
  /** A variable of style.css. */
  readonly colour: string;
  readonly value: (row: NightRow) => number | undefined;
  readonly isDotsOnly?: boolean;
}

interface Plot {
  readonly title: string;
  readonly format: (value: number) => string;
  readonly fromZero?: boolean;
  /** The axis spans at least this, so that a change too small to matter draws a flat line. */
  readonly leastSpan: number;
  readonly series: readonly Series[];
}

/** In CSS pixels. */
const HEIGHT = 170;
/** With more frames, dots would hide the line. */
const MOST_DOTS = 150;

/** In milliseconds. */
const DOUBLE_CLICK_TIME = 300;

const PLOTS: readonly Plot[] = [
  {
    title: 'FWHM, px',
    leastSpan: 1,
    format: (value) => fixed(value, 2),
    // What a refused frame shows is often no stars, and would squeeze the scale.
    series: [{ name: 'FWHM', colour: '--rbf', value: ({ status, fwhm }) => (status === 'refused' ? undefined : fwhm) }],
  },
  {
    title: 'Stars',
    leastSpan: 10,
    format: whole,
    fromZero: true,
    series: [
      { name: 'found', colour: '--rbf', value: ({ stars }) => stars },
      { name: 'matched', colour: '--good', value: ({ fit }) => fit?.pairs },
      {
        name: 'refused',
        colour: '--refused',
        value: ({ status, stars }) => (status === 'refused' ? (stars ?? 0) : undefined),
        isDotsOnly: true,
      },
    ],
  },
  {
    title: 'Expected error, px',
    leastSpan: 0.1,
    format: rough,
    fromZero: true,
    series: [{ name: 'error', colour: '--rbf', value: ({ fit }) => fit?.expectedError }],
  },
  {
    title: 'Drift of the centre, px',
    leastSpan: 4,
    format: (value) => fixed(value, 1),
    series: ['--rbf', '--good'].map((colour, axis) => ({
      name: 'xy'[axis],
      colour,
      value: ({ status, fit }) => (status === 'reference' ? 0 : fit?.shift[axis]),
    })),
  },
];

/** Four plots with one cursor. They go by the clock if the frames are of one night, and else by their order. */
export function drawNight(rows: readonly NightRow[], open: (index: number) => void, removal?: AbortSignal): void {
  const timed = [...rows.keys()].filter((index) => isKnown(rows[index].time));
  const days = daysSpanned(rows);
  const byClock = days > 0 && days <= 1 && rows.every(({ time, stars }) => isKnown(time) || stars === undefined);
  const shown = byClock ? timed : [...rows.keys()];
  const xs = shown.map((index) => (byClock ? (rows[index].time ?? 0) / 1000 : index + 1));
  const hint = `By ${byClock ? 'time, in UTC' : 'frame number'}. Pick a point to open its frame.`;
  byId('night-hint').textContent = hint;

  for (const plot of PLOTS) {
    const columns = plot.series.map(({ value }) => shown.map((index) => value(rows[index]) ?? null));
    const values = plot.series.map(() => html('b'));
    const keys = plot.series.flatMap(({ name, colour }, i) =>
      columns[i].some(isKnown) ? [html('span', { style: `color: var(${colour})` }, `${name} `, values[i])] : [],
    );
    const holder = html('div');
    const caption = html('figcaption', {}, html('h3', {}, plot.title), ...keys);
    if (keys.length === 0) continue;
    byId('plots').append(html('figure', {}, caption, holder));

    const onCursor = ({ cursor: { idx } }: uPlot): void => {
      byId('night-hint').textContent = isKnown(idx) ? rows[shown[idx]].label : hint;
      for (const [i, element] of values.entries()) {
        const value = isKnown(idx) ? columns[i][idx] : null;
        element.textContent = isKnown(value) ? plot.format(value) : '';
      }
    };
    const options = { ...optionsFor(plot, byClock, shown.length), hooks: { setCursor: [onCursor] } };
    const chart = new uPlot({ ...options, width: holder.clientWidth }, [xs, ...columns], holder);
    onPick(chart, (point) => open(shown[point]));
    const resizer = new ResizeObserver(() => chart.setSize({ width: holder.clientWidth, height: HEIGHT }));
    resizer.observe(holder);
    matchMedia('(prefers-color-scheme: dark)').addEventListener('change', () => chart.redraw(false), {
      signal: removal,
    });
    removal?.addEventListener('abort', () => {
      resizer.disconnect();
      chart.destroy();
      holder.parentElement?.remove();
    });
  }
}

/** A double click undoes the zoom, and must not also open a frame. */
function onPick(chart: uPlot, pick: (point: number) => void): void {
  let timer: number | undefined;
  chart.over.addEventListener('click', ({ offsetX, detail }) => {
    clearTimeout(timer);
    if (detail < 2) timer = window.setTimeout(pick, DOUBLE_CLICK_TIME, chart.posToIdx(offsetX));
  });
}

function rangeOf({ fromZero, leastSpan }: Plot, least: number, most: number): [number, number] {
  if (fromZero) return [0, Math.max(1.1 * most, leastSpan)];
  const [middle, reach] = [(least + most) / 2, Math.max(1.2 * (most - least), leastSpan) / 2];
  return [middle - reach, middle + reach];
}

function optionsFor(plot: Plot, byClock: boolean, count: number): Omit<uPlot.Options, 'width'> {
  const paint = (name: string) => (): string => getComputedStyle(document.body).getPropertyValue(name);
  const axis = { stroke: paint('--quiet'), grid: { stroke: paint('--line'), width: 1 }, ticks: { show: false } };
  const clock: uPlot.Axis = {
    incrs: [1, 2, 5, 10, 15, 30].flatMap((step) => [step, 60 * step, 3600 * step]).sort((a, b) => a - b),
    values: (_, ticks, _axis, _space, step) => ticks.map((at) => moment(1000 * at, false).slice(0, step < 60 ? 8 : 5)),
  };
  const numbers: uPlot.Axis = { incrs: [0, 1, 2, 3, 4, 5].flatMap((power) => [1, 2, 5].map((n) => n * 10 ** power)) };
  const figures: uPlot.Axis['values'] = (_, ticks) => ticks.map((tick) => String(+tick.toPrecision(6)));
  return {
    height: HEIGHT,
    padding: [8, 24, 0, 0],
    legend: { show: false },
    cursor: { y: false, sync: { key: 'night' } },
    scales: { x: { time: false }, y: { range: (_chart, least, most) => rangeOf(plot, least, most) } },
    axes: [
      { ...axis, ...(byClock ? clock : numbers), size: 28, space: 70 },
      { ...axis, size: 54, values: figures },
    ],
    series: [
      {},
      ...plot.series.map(({ colour, isDotsOnly }) => ({
        stroke: paint(colour),
        width: isDotsOnly ? 0 : 1.5,
        spanGaps: true,
        points: { show: isDotsOnly || count <= MOST_DOTS, size: isDotsOnly ? 8 : 5, width: 0, fill: paint(colour) },
      })),
    ],
  };
}
