import type { FoldRegion } from '@rbf/quality';
import { neighbourDistances } from '@rbf/spatial';
import type { Point } from '../src/protocol.ts';
import { type Camera, clamp } from './camera.ts';

const INK = { landmark: '#5fe0ff', fault: '#ff4d4d', halo: 'rgb(0 0 0 / 55%)', edge: '#566074' };
/** In screen pixels. Rings are open, so that the feature under a landmark stays in sight. */
const RADIUS = { crowded: 3, plain: 7 };
/** In screen pixels: a landmark with a nearer neighbour shows no number. */
const LABEL_ROOM = 32;
/** With more landmarks, their numbers would hide the picture. */
const MOST_LABELS = 40;
/** In screen pixels. A fold that is too small to catch the eye gets a frame. */
const FOLD_FRAME = { margin: 10, largest: 60 };

export interface Marks {
  readonly landmarks: readonly Point[];
  /** It is left out: see `placeSelection`. */
  readonly selected: number | undefined;
  /** The landmarks that an error names. */
  readonly faulty?: readonly number[];
  readonly folds?: readonly FoldRegion[];
}

/** Draws what lies over a pane's picture and stays still during a drag. */
export function drawOverlay(canvas: HTMLCanvasElement, camera: Camera, marks: Marks): void {
  const { viewport } = camera;
  const [width, height] = [viewport.width, viewport.height].map((side) => Math.round(side * devicePixelRatio));
  if (canvas.width !== width || canvas.height !== height) Object.assign(canvas, { width, height });
  const context = canvas.getContext('2d')!;
  context.setTransform(devicePixelRatio, 0, 0, devicePixelRatio, 0, 0);
  context.clearRect(0, 0, viewport.width, viewport.height);
  const outline = camera.outline();
  Object.assign(context, { strokeStyle: INK.edge, lineWidth: 1 });
  context.strokeRect(outline.x - 0.5, outline.y - 0.5, outline.width + 1, outline.height + 1);
  frameFolds(context, camera, marks.folds ?? []);
  drawLandmarks(context, camera, marks);
}

/** The selected landmark is an element of its own, so that dragging it repaints no whole canvas. */
export function placeSelection(ring: HTMLElement, camera: Camera, { landmarks, selected, faulty }: Marks): void {
  ring.hidden = selected === undefined;
  if (selected === undefined) return;
  const [x, y] = camera.toScreen(landmarks[selected]);
  ring.style.translate = `${x}px ${y}px`;
  ring.dataset.number = String(selected);
  ring.classList.toggle('bad', faulty?.includes(selected) ?? false);
}

function frameFolds(context: CanvasRenderingContext2D, camera: Camera, folds: readonly FoldRegion[]): void {
  Object.assign(context, { strokeStyle: INK.fault, lineWidth: 1.5 });
  for (const { left, top, right, bottom } of folds) {
    const [[nearX, nearY], [farX, farY]] = [camera.toScreen([left, top]), camera.toScreen([right, bottom])];
    const [across, down] = [farX - nearX, farY - nearY].map((side) => Math.abs(side) + 2 * FOLD_FRAME.margin);
    if (Math.max(across, down) > FOLD_FRAME.largest) continue;
    context.strokeRect((nearX + farX - across) / 2, (nearY + farY - down) / 2, across, down);
  }
}

function drawLandmarks(context: CanvasRenderingContext2D, camera: Camera, marks: Marks): void {
  const { width, height } = camera.viewport;
  const places = marks.landmarks.map((point) => camera.toScreen(point));
  const gaps = neighbourDistances(places.flat());
  Object.assign(context, { font: '600 12px system-ui, sans-serif', lineJoin: 'round' });
  places.forEach(([x, y], index) => {
    if (index === marks.selected || Math.min(x, y, width - x, height - y) < -RADIUS.plain) return;
    const isFaulty = marks.faulty?.includes(index);
    const ink = isFaulty ? INK.fault : INK.landmark;
    const radius = clamp(gaps[index] / 3, RADIUS.crowded, RADIUS.plain);
    context.beginPath();
    context.arc(x, y, radius, 0, 2 * Math.PI);
    Object.assign(context, { strokeStyle: INK.halo, fillStyle: ink, lineWidth: 3.5 }).stroke();
    if (isFaulty || (gaps[index] > LABEL_ROOM && places.length <= MOST_LABELS)) {
      // At the pane's edge the number changes sides, so that it is not cut off.
      const [across, down] = [x > width - LABEL_ROOM ? -1 : 1, y > LABEL_ROOM ? -1 : 2];
      const label = [String(index), x + across * (radius + 2), y + down * radius] as const;
      context.textAlign = across > 0 ? 'left' : 'right';
      context.strokeText(...label);
      context.fillText(...label);
    }
    Object.assign(context, { strokeStyle: ink, lineWidth: 1.5 }).stroke();
  });
}
