import type { Point } from '../src/protocol.ts';

/** In screen pixels: how near a press must be to grasp a landmark, and how far a click may slip. */
const MOUSE = { reach: 12, slip: 3 };
const FINGER = { reach: 24, slip: 8 };
/** The zoom doubles for this many pixels of scrolling, about three notches of a wheel. */
const SCROLL_PER_DOUBLING = 300;
const PIXELS_PER_LINE = 33;
/** A pinch on a trackpad arrives as a wheel with the control key, in far smaller steps. */
const PINCH_GAIN = 4;

/** Points are on the screen, from the element's top left corner. */
export interface GestureHandlers {
  /** Returns where the landmark within `reach` is, if there is one. The press then drags it. */
  grasp(at: Point, reach: number): Point | undefined;
  drag(to: Point): void;
  release(): void;
  /** A click or tap on no landmark. */
  tap(at: Point): void;
  moveView(from: Point, to: Point, factor: number): void;
}

/** Turns a mouse, a pen and fingers into drags, taps, pans and zooms. */
export function listenForGestures(element: HTMLElement, handlers: GestureHandlers): void {
  const pointers = new Map<number, Point>();
  let press: { at: Point; grasped?: Point; slip: number; moved: boolean } | undefined;
  const placeOf = ({ clientX, clientY }: MouseEvent): Point => {
    const { left, top } = element.getBoundingClientRect();
    return [clientX - left, clientY - top];
  };

  element.addEventListener('pointerdown', (event) => {
    if (event.button !== 0) return;
    const at = placeOf(event);
    const { reach, slip } = event.pointerType === 'touch' ? FINGER : MOUSE;
    element.setPointerCapture(event.pointerId);
    pointers.set(event.pointerId, at);
    // A second finger turns whatever the first began into a pinch.
    press = pointers.size === 1 ? { at, grasped: handlers.grasp(at, reach), slip, moved: false } : undefined;
  });

  element.addEventListener('pointermove', (event) => {
    const [from, to] = [pointers.get(event.pointerId), placeOf(event)];
    if (!from) return;
    if (press) {
      press.moved ||= distance(press.at, to) > press.slip;
      if (!press.moved) return;
    }
    const other = [...pointers].find(([id]) => id !== event.pointerId)?.[1];
    pointers.set(event.pointerId, to);
    if (other) {
      handlers.moveView(middle(from, other), middle(to, other), distance(to, other) / distance(from, other) || 1);
    } else if (press?.grasped) {
      handlers.drag([press.grasped[0] + to[0] - press.at[0], press.grasped[1] + to[1] - press.at[1]]);
    } else {
      handlers.moveView(from, to, 1);
    }
  });

  const lift = (event: PointerEvent): void => {
    if (!pointers.delete(event.pointerId)) return;
    if (event.type === 'pointerup' && press && !press.moved && !press.grasped) handlers.tap(press.at);
    press = undefined;
    if (pointers.size === 0) handlers.release();
  };
  element.addEventListener('pointerup', lift);
  element.addEventListener('pointercancel', lift);

  element.addEventListener(
    'wheel',
    (event) => {
      event.preventDefault();
      const pixels = event.deltaY * (event.deltaMode === WheelEvent.DOM_DELTA_PIXEL ? 1 : PIXELS_PER_LINE);
      const factor = 2 ** ((-pixels * (event.ctrlKey ? PINCH_GAIN : 1)) / SCROLL_PER_DOUBLING);
      handlers.moveView(placeOf(event), placeOf(event), factor);
    },
    { passive: false },
  );
}

export function distance(first: Point, second: Point): number {
  return Math.hypot(first[0] - second[0], first[1] - second[1]);
}

function middle(first: Point, second: Point): Point {
  return [(first[0] + second[0]) / 2, (first[1] + second[1]) / 2];
}
