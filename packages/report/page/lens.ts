import type { LensDrawing } from '../src/protocol.ts';
import { type Arrow, keyOf, pathOf, usualLength } from './arrows.ts';
import { byId, unpack } from './dom.ts';
import { counted, pixels } from './format.ts';
import { type Field, fieldFor, outline, panel } from './panel.ts';

/** The sensor takes this share of the drawing, since the longest arrows start at its corners and may point outwards. */
const SENSOR_SHARE = 0.82;

/** A map of each camera's distortion. */
export function showLenses(lenses: readonly LensDrawing[]): void {
  byId('lens').hidden = lenses.length === 0;
  byId('lens-drawings').append(...lenses.map(lensPanel));
}

function lensPanel(lens: LensDrawing): HTMLElement {
  const { width, height, file, frameCount, largest, shifts } = lens;
  const [room, steps] = [fieldFor(lens), unpack(shifts.values)];
  const field = shrunk(room, SENSOR_SHARE);
  const arrows = Array.from({ length: steps.length / 2 }, (_, cell): Arrow => {
    const [u, v] = [
      ((cell % shifts.columns) + 0.5) / shifts.columns,
      (Math.floor(cell / shifts.columns) + 0.5) / shifts.rows,
    ];
    return [field.left + u * field.width, field.top + v * field.height, steps[2 * cell], steps[2 * cell + 1]];
  });
  const usual = usualLength(arrows);
  const help =
    `It moves stars by up to ${pixels(largest)} from a true perspective. It was learnt from ${counted(frameCount, 'frame')}, ` +
    `and --lens ${file} gives it to another night.`;
  return panel(
    `${width} × ${height} px`,
    help,
    outline(field),
    pathOf(arrows, usual, 'rbf', room),
    ...keyOf(usual, 'rbf', room),
  );
}

function shrunk({ left, top, width, height, zoom }: Field, share: number): Field {
  const margin = (1 - share) / 2;
  return {
    left: left + margin * width,
    top: top + margin * height,
    width: share * width,
    height: share * height,
    zoom: share * zoom,
  };
}
