import type { Crop, Drawings, Rival } from '../src/protocol.ts';
import { svg, unpack } from './dom.ts';
import { pixels, quantile, rough, roundDown, whole } from './format.ts';
import { BOX, type Field, fieldFor, KEY_Y, label, LEAST_SCALE, outline, panel } from './panel.ts';

/** In the drawing's units: the length of all but the longest tenth of the arrows, and where the longest are cut. */
const LENGTH = { usual: 16, most: 48 };
const HEAD = 3.5;
/** Arrows this many times shorter than the other map's could not be read at its scale. */
const MOST_SHARED_RATIO = 12;
/** The side of the square that marks a crop. */
const MARK = 12;

/** x and y in the drawing, and dx and dy in reference pixels. */
export type Arrow = readonly [x: number, y: number, dx: number, dy: number];

export function distortionPanel(drawings: Drawings): HTMLElement {
  const { distortion, errors, choice } = drawings;
  const field = fieldFor(drawings);
  if (!choice.kernel && !choice.lens) {
    const note = label(`None: the model is ${choice.linear}`, BOX.width / 2, field.top + field.height / 2, 'middle');
    return panel('Distortion', 'No distortion was corrected in this frame.', outline(field), note);
  }
  const [steps, signs] = [unpack(distortion.values), unpack(errors.values)];
  const [supported, others]: Arrow[][] = [[], []];
  for (let cell = 0; cell < steps.length / 2; cell++) {
    const u = ((cell % distortion.columns) + 0.5) / distortion.columns;
    const v = (Math.floor(cell / distortion.columns) + 0.5) / distortion.rows;
    const isSupported = signs[Math.floor(v * errors.rows) * errors.columns + Math.floor(u * errors.columns)] > 0;
    const [x, y] = [field.left + u * field.width, field.top + v * field.height];
    (isSupported ? supported : others).push([x, y, steps[2 * cell], steps[2 * cell + 1]]);
  }
  const usual = usualLength(supported);
  const centres = choice.centres ? ` with ${whole(choice.centres)} centres` : '';
  const help = `What the ${choice.lens ? 'lens' : `RBF${centres}`} adds to the best homography.${others.some(isDrawn) ? ' Grey where it is extrapolated.' : ''}`;
  const parts = [pathOf(others, usual, 'faint', field), pathOf(supported, usual, 'rbf', field)];
  return panel('Distortion', help, outline(field), ...parts, ...keyOf(usual, 'rbf', field));
}

/** One map for each model, with a square at each crop. They share a scale unless one's arrows would vanish. */
export function residualPanels(
  drawings: Drawings,
  names: Record<Rival, string>,
  crops: readonly Crop[],
): HTMLElement[] {
  const field = fieldFor(drawings);
  const stars = unpack(drawings.stars);
  const arrowsOf = (rival: Rival): Arrow[] => {
    const steps = unpack(drawings.residuals[rival]);
    return Array.from({ length: stars.length / 2 }, (_, i) => [
      field.left + field.zoom * stars[2 * i],
      field.top + field.zoom * stars[2 * i + 1],
      steps[2 * i],
      steps[2 * i + 1],
    ]);
  };
  const arrows = { homography: arrowsOf('homography'), rbf: arrowsOf('rbf') };
  const [longer, shorter] = [usualLength(arrows.homography), usualLength(arrows.rbf)];
  const isShared = longer < MOST_SHARED_RATIO * shorter;
  const scale = `magnified ${rough(longer / shorter)}×`;
  const helps = {
    homography: `How far ${whole(stars.length / 2)} stars are from where they belong. A pattern is distortion that is left over.${crops.length > 0 ? ' Squares mark the crops.' : ''}`,
    rbf: `The same stars, each predicted from the others${isShared ? ', at the same scale' : ''}. Only noise should remain.`,
  };
  const marks = crops.map(({ x, y }) => {
    const [left, top] = [field.left + field.zoom * x - MARK / 2, field.top + field.zoom * y - MARK / 2];
    return `M${left} ${top}h${MARK}v${MARK}h${-MARK}z`;
  });
  return (['homography', 'rbf'] as const).map((rival) => {
    const usual = isShared ? Math.max(longer, shorter) : usualLength(arrows[rival]);
    const dots = arrows[rival].map(([x, y]) => `M${x} ${y}h0`).join('');
    return panel(
      `Residuals: ${names[rival]}${rival === 'rbf' && !isShared ? `, ${scale}` : ''}`,
      helps[rival],
      outline(field),
      svg('path', { class: `dots ${rival}`, d: dots }),
      pathOf(arrows[rival], usual, rival, field),
      svg('path', { class: 'marks', d: marks.join('') }),
      ...keyOf(usual, rival, field),
    );
  });
}

function isDrawn([, , dx, dy]: Arrow): boolean {
  return Math.hypot(dx, dy) > 0 && Number.isFinite(dx + dy);
}

export function usualLength(arrows: readonly Arrow[]): number {
  const lengths = arrows.map(([, , dx, dy]) => Math.hypot(dx, dy));
  return Math.max(quantile(lengths, 0.9) || 0, LEAST_SCALE);
}

export function pathOf(arrows: readonly Arrow[], usual: number, kind: string, field?: Field): SVGElement {
  const strokes = arrows.filter(isDrawn).map(([x, y, dx, dy]) => {
    const size = Math.hypot(dx, dy);
    const length = Math.min(kind === 'faint' ? LENGTH.usual : LENGTH.most, (LENGTH.usual * size) / usual);
    const [c, s, head] = [dx / size, dy / size, Math.min(HEAD, length / 3)];
    const [tipX, tipY] = [x + length * c, y + length * s];
    const barb = (side: number): string => `${tipX - head * (c + side * s)} ${tipY - head * (s - side * c)}`;
    return `M${x} ${y}L${tipX} ${tipY}M${barb(0.6)}L${tipX} ${tipY}L${barb(-0.6)}`;
  });
  const path = svg('path', { class: `arrows ${kind}`, d: strokes.join('') });
  if (!field) return path;
  // An inner drawing clips what it holds.
  const { left: x, top: y, width, height } = field;
  return svg('svg', { x, y, width, height, viewBox: `${x} ${y} ${width} ${height}` }, path);
}

export function keyOf(usual: number, kind: string, { left }: Field): SVGElement[] {
  const size = roundDown(2 * usual);
  const end = left + (LENGTH.usual * size) / usual;
  return [pathOf([[left + 1, KEY_Y - 4, size, 0]], usual, kind), label(pixels(size), end + 8, KEY_Y)];
}
