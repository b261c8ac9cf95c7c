import type { Drawings, Fit, Rival } from '../src/protocol.ts';
import { svg, unpack } from './dom.ts';
import { FINEST, percent, pixels, quantile, rough, roundDown, within } from './format.ts';
import { BOX, fieldFor, KEY_HEIGHT, KEY_Y, label, LEAST_SCALE, outline, panel } from './panel.ts';

/** Lightness and hue in OKLCH, from deep blue for the least error to yellow for the greatest. */
const RAMP = { lightness: [0.32, 0.92], hue: [285, 100], steps: 24, width: 120 } as const;
/** The colours span at least this ratio, so that an even error looks even, and at most this, so that detail shows. */
const SPAN = { least: 3, most: 100 };
/** An area that varies by less than this share changes no star's brightness measurably. */
const LEAST_AREA_CHANGE = 1e-4;

export function errorPanel(drawings: Drawings, { support, overlap }: Fit): HTMLElement {
  const { columns, rows, values } = drawings.errors;
  const field = fieldFor(drawings);
  const signed = unpack(values);
  const sizes = signed.map(Math.abs);
  const least = Math.max(quantile(sizes, 0) || 0, FINEST);
  const most = Math.min(SPAN.most * least, Math.max(SPAN.least * least, LEAST_SCALE, quantile(sizes, 1)));
  const [width, height] = [field.width / columns, field.height / rows];
  const byStep = Array<string>(RAMP.steps).fill('');
  let unsupported = '';
  for (const [cell, size] of sizes.entries()) {
    if (Number.isNaN(size)) continue;
    const [x, y] = [field.left + (cell % columns) * width, field.top + Math.floor(cell / columns) * height];
    const square = `M${x} ${y}h${width}v${height}h${-width}z`;
    const step = Math.floor((RAMP.steps * Math.log(size / least)) / Math.log(most / least));
    byStep[Math.min(RAMP.steps - 1, Math.max(0, step))] += square;
    if (signed[cell] < 0) unsupported += square;
  }
  const start = (BOX.width - RAMP.width) / 2;
  const swatch = (step: number): string =>
    `M${start + (step * RAMP.width) / RAMP.steps} ${KEY_Y - 10}h${RAMP.width / RAMP.steps}v11h${-RAMP.width / RAMP.steps}z`;
  const cells = byStep.map((d, step) => svg('path', { class: 'cells', d: d + swatch(step), fill: colourOf(step) }));
  const hatch = svg(
    'pattern',
    { id: 'hatch', width: 6, height: 6, patternUnits: 'userSpaceOnUse', patternTransform: 'rotate(45)' },
    svg('rect', { width: 2.5, height: 6, opacity: 0.65 }),
  );
  const help = [
    'How far off the alignment may be at each place.',
    unsupported ? `Hatched: no matched stars are near (${percent(1 - support)}).` : 'Matched stars cover all of it.',
    overlap < 1 ? 'Blank: outside the frame.' : '',
  ];
  return panel(
    'Expected error',
    help.join(' '),
    ...[hatch, outline(field), ...cells, svg('path', { class: 'unsupported', d: unsupported, fill: 'url(#hatch)' })],
    label(pixels(least), start - 6, KEY_Y, 'end'),
    label(`${quantile(sizes, 1) > 1.01 * most ? 'over ' : ''}${pixels(most)}`, start + RAMP.width + 6, KEY_Y),
  );
}

function colourOf(step: number): string {
  const between = ([from, to]: readonly number[]): number => from + ((to - from) * step) / (RAMP.steps - 1);
  return `oklch(${between(RAMP.lightness)} 0.13 ${between(RAMP.hue)})`;
}

/** Both models' residuals around one point. */
export function scatterPanel({ residuals }: Drawings, names: Record<Rival, string>): HTMLElement {
  const field = fieldFor({ width: 1, height: 1 });
  const [x, y, radius] = [BOX.width / 2, field.top + field.height / 2, field.width / 2];
  const clouds = (['homography', 'rbf'] as const).map((rival) => {
    const steps = unpack(residuals[rival]);
    const points = Array.from({ length: steps.length / 2 }, (_, i) => [steps[2 * i], steps[2 * i + 1]]);
    return { rival, points, lengths: points.map((point) => Math.hypot(...point)) };
  });
  const reach = 1.15 * Math.max(LEAST_SCALE, ...clouds.map(({ lengths }) => quantile(lengths, 0.95) || 0));
  const ring = roundDown(0.9 * reach);
  const zoom = radius / reach;
  const dots = clouds.map(({ rival, points }) => {
    const inside = points.filter((point) => point.every((value) => Math.abs(value) < reach));
    const d = inside.map(([dx, dy]) => `M${x + zoom * dx} ${y + zoom * dy}h0`).join('');
    return svg('path', { class: `dots large ${rival}`, d });
  });
  const halves = clouds.map(({ rival, lengths }) => `${within(quantile(lengths, 0.5))} (${names[rival]})`);
  return panel(
    'Residuals together',
    `Half of these stars, faint ones included, are ${halves.join(' and ')}.`,
    outline(field),
    svg('path', { class: 'rule', d: `M${x - radius} ${y}h${2 * radius}M${x} ${y - radius}v${2 * radius}` }),
    svg('circle', { class: 'rule', cx: x, cy: y, r: zoom * ring }),
    ...dots,
    label(`The ring's radius is ${pixels(ring)}`, x, KEY_Y, 'middle'),
  );
}

export function jacobianPanel({ jacobian: { range, counts } }: Drawings): HTMLElement {
  const [least, most] = range;
  const field = fieldFor({ width: BOX.width, height: BOX.height - KEY_HEIGHT });
  const [step, tallest] = [field.width / counts.length, Math.max(...counts)];
  const isEven = most - least < LEAST_AREA_CHANGE * Math.abs(most);
  const shown = isEven ? counts.map((_, bin) => (bin === counts.length >> 1 ? tallest : 0)) : counts;
  const bars = shown.map((count, bin) => {
    const height = count > 0 ? Math.max(1.5, (0.94 * field.height * count) / tallest) : 0;
    return `M${field.left + (bin + (isEven ? -0.5 : 0)) * step + 1} ${field.top + field.height}v${-height}h${step - 2}v${height}z`;
  });
  const decimals = isEven ? 4 : Math.min(5, Math.max(1, Math.ceil(1 - Math.log10(most - least))));
  const middle = label(((least + most) / 2).toFixed(decimals), BOX.width / 2, KEY_Y, 'middle');
  const ends = [label(least.toFixed(decimals), 0, KEY_Y), label(most.toFixed(decimals), BOX.width, KEY_Y, 'end')];
  const spread = isEven
    ? 'is the same everywhere'
    : `varies by ${rough((200 * (most - least)) / Math.abs(most + least))}%`;
  const sign =
    least * most <= 0
      ? 'It reaches 0, so the warp folds.'
      : `The warp folds nowhere${most < 0 ? '; it is negative since the frame is mirrored' : ''}.`;
  const help = `The frame's area for one reference pixel ${spread}. ${sign}`;
  const parts = [svg('path', { class: 'bars rbf', d: bars.join('') }), middle, ...(isEven ? [] : ends)];
  return panel('Change of area', help, outline(field), ...parts);
}
