import type { FoldRegion } from '@rbf/quality';
import { neighbourDistances } from '@rbf/spatial';
import type { Point } from '../src/protocol.ts';
import { type Camera, clamp } from './camera.ts';

const INK = {
  landmark: '#5fe0ff',
  selected: '#ffd54a',
  fault: '#ff4d4d',
  fold: 'rgb(255 30 30 / 55%)',
  grid: 'rgb(255 255 255 / 75%)',
  halo: 'rgb(0 0 0 / 55%)',
  edge: '#566074',
};
/** In screen pixels. Rings are open, so that the feature under a landmark stays in sight. */
const RADIUS = { crowded: 3, plain: 7, selected: 9 };
const FOLD_MARGIN = 10;
const LARGEST_FRAME = 60;
/** In screen pixels: a landmark with a nearer neighbour shows no number, unless it is selected. */
const LABEL_ROOM = 32;
/** With more landmarks, their numbers would hide the picture. */
const MOST_LABELS = 40;

export interface Marks {
  readonly landmarks: readonly Point[];
  readonly selected: number | undefined;
  /** The landmarks that an error names. */
  readonly faulty: readonly number[];
  readonly grid?: Path2D;
  readonly folded?: Path2D;
  /** Folds too small to show at this zoom still get a frame. */
  readonly folds?: readonly FoldRegion[];
}

/** Draws all that lies over a pane's picture. */
export function drawOverlay(canvas: HTMLCanvasElement, camera: Camera, marks: Marks): void {
  const { viewport } = camera;
  const [width, height] = [viewport.width, viewport.height].map((side) => Math.round(side * devicePixelRatio));
  if (canvas.width !== width || canvas.height !== height) Object.assign(canvas, { width, height });
  const context = canvas.getContext('2d')!;
  context.setTransform(devicePixelRatio, 0, 0, devicePixelRatio, 0, 0);
  context.clearRect(0, 0, viewport.width, viewport.height);
  drawWarp(context, camera, marks);
  drawLandmarks(context, camera, marks);
}

function drawWarp(context: CanvasRenderingContext2D, camera: Camera, { grid, folded, folds = [] }: Marks): void {
  const { x, y, width, height } = camera.outline();
  Object.assign(context, { strokeStyle: INK.edge, fillStyle: INK.fold, lineWidth: 1 });
  context.strokeRect(x - 0.5, y - 0.5, width + 1, height + 1);
  context.save();
  context.beginPath();
  context.rect(x, y, width, height);
  context.clip();
  if (folded) context.fill(folded);
  if (grid) {
    // Lines one device pixel wide are drawn many times faster than wider ones, so a shadow stands in for a halo.
    context.lineWidth = 1 / devicePixelRatio;
    context.strokeStyle = INK.grid;
    context.stroke(grid);
    context.translate(context.lineWidth, context.lineWidth);
    context.strokeStyle = INK.halo;
    context.stroke(grid);
  }
  context.restore();

  Object.assign(context, { strokeStyle: INK.fault, lineWidth: 1.5 });
  for (const { left, top, right, bottom } of folds) {
    const [[nearX, nearY], [farX, farY]] = [camera.toScreen([left, top]), camera.toScreen([right, bottom])];
    const [across, down] = [farX - nearX, farY - nearY].map((side) => Math.abs(side) + 2 * FOLD_MARGIN);
    if (Math.max(across, down) > LARGEST_FRAME) continue;
    context.strokeRect((nearX + farX - across) / 2, (nearY + farY - down) / 2, across, down);
  }
}

function drawLandmarks(context: CanvasRenderingContext2D, camera: Camera, marks: Marks): void {
  const { width, height } = camera.viewport;
  const places = marks.landmarks.map((point) => camera.toScreen(point));
  const gaps = neighbourDistances(places.flat());
  Object.assign(context, { font: '600 12px system-ui, sans-serif', lineJoin: 'round' });
  const draw = ([x, y]: Point, index: number): void => {
    if (Math.min(x, y, width - x, height - y) < -RADIUS.selected) return;
    const [isSelected, isFaulty] = [index === marks.selected, marks.faulty.includes(index)];
    const ink = isFaulty ? INK.fault : isSelected ? INK.selected : INK.landmark;
    const radius = isSelected ? RADIUS.selected : clamp(gaps[index] / 3, RADIUS.crowded, RADIUS.plain);
    context.beginPath();
    context.arc(x, y, radius, 0, 2 * Math.PI);
    Object.assign(context, { strokeStyle: INK.halo, fillStyle: ink, lineWidth: 3.5 }).stroke();
    if (isSelected || isFaulty || (gaps[index] > LABEL_ROOM && places.length <= MOST_LABELS)) {
      // At the pane's edge the number changes sides, so that it is not cut off.
      const [across, down] = [x > width - LABEL_ROOM ? -1 : 1, y > LABEL_ROOM ? -1 : 2];
      const label = [String(index), x + across * (radius + 2), y + down * radius] as const;
      context.textAlign = across > 0 ? 'left' : 'right';
      context.strokeText(...label);
      context.fillText(...label);
    }
    Object.assign(context, { strokeStyle: ink, lineWidth: 1.5 }).stroke();
  };
  places.forEach((place, index) => index === marks.selected || draw(place, index));
  if (marks.selected !== undefined) draw(places[marks.selected], marks.selected);
}
