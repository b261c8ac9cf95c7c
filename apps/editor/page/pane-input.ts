import type { Point } from '../src/protocol.ts';
import { byId, onClick } from './dom.ts';
import type { Editing, Side } from './editing.ts';
import { distance, listenForGestures } from './gestures.ts';
import type { Stage } from './stage.ts';

const ARROWS: Readonly<Record<string, Point | undefined>> = {
  ArrowLeft: [-1, 0],
  ArrowRight: [1, 0],
  ArrowUp: [0, -1],
  ArrowDown: [0, 1],
};
/** In the picture's pixels. */
const NUDGE = { plain: 1, shift: 10, alt: 0.1 };
const ZOOM_STEP = Math.SQRT2;

/** Lets the pointer and the keys work on one pane. `update` is told whether more of the same gesture will follow. */
export function bindPane(side: Side, editing: Editing, stage: Stage, update: (isHeld?: boolean) => void): void {
  const pane = byId<HTMLElement>(`${side}-pane`);
  const camera = stage.cameras[side];
  const places = (): Point[] => editing.draft.landmarks.map((landmark) => camera.toScreen(landmark[side]));
  const nearest = (at: Point, reach: number): number | undefined => {
    const distances = places().map((place) => distance(place, at));
    const index = distances.reduce((best, value, i) => (value < distances[best] ? i : best), 0);
    return distances[index] <= reach ? index : undefined;
  };
  const moveView = (from: Point, to: Point, factor: number): void => {
    camera.move(from, to, factor);
    if (byId('linked').checked) stage.follow(side);
    update();
  };
  const zoom = (factor: number): void => {
    const middle = camera.toScreen(camera.centre);
    moveView(middle, middle, factor);
  };
  const fit = (): void => {
    for (const each of byId('linked').checked ? Object.values(stage.cameras) : [camera]) each.fit();
    update();
  };

  listenForGestures(pane, {
    grasp(at, reach) {
      const index = nearest(at, reach);
      if (index === undefined) return undefined;
      editing.selected = index;
      update(true);
      return places()[index];
    },
    drag(to) {
      editing.moveSelected(side, camera.toPicture(to), 'drag');
      update(true);
    },
    release() {
      editing.history.endGesture();
      update();
    },
    tap(at) {
      const { left, top, right, bottom } = camera.outline();
      if (at[0] >= left && at[0] <= right && at[1] >= top && at[1] <= bottom) editing.add(side, camera.toPicture(at));
      else editing.selected = undefined;
    },
    moveView,
  });

  pane.addEventListener('keydown', (event) => {
    if (event.ctrlKey || event.metaKey) return;
    const { selected, draft } = editing;
    const arrow = ARROWS[event.key];
    if (arrow && selected !== undefined) {
      const step = event.shiftKey ? NUDGE.shift : event.altKey ? NUDGE.alt : NUDGE.plain;
      const [[x, y], [dx, dy]] = [draft.landmarks[selected][side], camera.direction(arrow)];
      editing.moveSelected(side, [x + step * dx, y + step * dy], 'nudge');
    } else if (event.key === 'Enter') editing.add(side, camera.centre);
    else if (event.key === 'n') editing.selected = ((selected ?? -1) + 1) % draft.landmarks.length;
    else if (event.key === '+' || event.key === '=') zoom(ZOOM_STEP);
    else if (event.key === '-') zoom(1 / ZOOM_STEP);
    else if (event.key === '0') fit();
    else return;
    event.preventDefault();
    update();
  });

  onClick(`${side}-in`, () => zoom(ZOOM_STEP));
  onClick(`${side}-out`, () => zoom(1 / ZOOM_STEP));
  onClick(`${side}-fit`, fit);
  new ResizeObserver(() => {
    camera.viewport = { width: pane.clientWidth, height: pane.clientHeight };
    update();
  }).observe(pane);
  camera.viewport = { width: pane.clientWidth, height: pane.clientHeight };
}
