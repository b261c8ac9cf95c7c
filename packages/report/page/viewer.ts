import { html } from './dom.ts';
import { Pane, type Place } from './pane.ts';

/** For a button, a key or a double click. */
const ZOOM_STEP = 2;
/** CSS pixels for each of the picture's. */
const MOST_ZOOM = 8;
/** The wheel's travel that doubles the zoom. Its units are CSS pixels, and a notch is about 100. */
const WHEEL_DOUBLING = 200;
/** In CSS pixels. A pointer that moves less between its press and its release has clicked. */
const CLICK_SLACK = 4;

/** Panes that show the same part of their pictures. The window uses it too. */
export class Viewer {
  readonly #panes: Pane[] = [];
  /** 1 when the picture just fits. */
  #magnification = 1;
  #centre: Place = [0.5, 0.5];

  /** With `ownsWheel` the wheel always zooms. Else it scrolls the page until a pane is clicked. */
  add(holder: HTMLElement, { ownsWheel }: { ownsWheel?: boolean } = {}): Pane {
    const pane = new Pane(holder);
    this.#panes.push(pane);
    pane.image.addEventListener('load', () => this.#draw());
    new ResizeObserver(() => this.#draw()).observe(holder);
    holder.addEventListener('dblclick', (event) => this.#zoomAt(pane, event, ZOOM_STEP));
    const onWheel = (event: WheelEvent): void => {
      // A pinch on a touchpad comes as the wheel with Ctrl.
      if (!ownsWheel && !event.ctrlKey && document.activeElement !== holder) return;
      event.preventDefault();
      this.#zoomAt(pane, event, 2 ** (-event.deltaY / WHEEL_DOUBLING));
    };
    holder.addEventListener('wheel', onWheel, { passive: false });
    holder.addEventListener('keydown', ({ key }) => {
      if (key === '+' || key === '=' || key === '-') this.#zoom(key === '-' ? 1 / ZOOM_STEP : ZOOM_STEP);
    });
    this.#followPointers(pane);
    return pane;
  }

  buttons(): HTMLElement[] {
    const button = (text: string, name: string, action: () => void): HTMLElement =>
      Object.assign(html('button', { 'aria-label': name, title: name }, text), { onclick: action });
    return [
      button('−', 'Zoom out', () => this.#zoom(1 / ZOOM_STEP)),
      button('+', 'Zoom in', () => this.#zoom(ZOOM_STEP)),
      button('Fit', 'Show the whole picture', () => this.#zoom(0)),
    ];
  }

  /** One pointer drags, and two pinch. */
  #followPointers(pane: Pane): void {
    const pointers = new Map<number, PointerEvent>();
    let travel = 0;
    pane.holder.addEventListener('pointerdown', (event) => {
      if (pointers.size === 0) travel = 0;
      pointers.set(event.pointerId, event);
      pane.holder.setPointerCapture(event.pointerId);
    });
    pane.holder.addEventListener('pointermove', (event) => {
      const before = pointers.get(event.pointerId);
      if (!before) return;
      pointers.set(event.pointerId, event);
      const other = [...pointers.values()].find((each) => each !== event);
      travel += distance(before, event);
      if (other) this.#zoomAt(pane, other, distance(other, event) / distance(other, before) || 1);
      else this.#bring(pane, pane.placeOf(before), event);
    });
    pane.holder.addEventListener('pointerup', (event) => {
      if (pointers.delete(event.pointerId) && travel < CLICK_SLACK) pane.click(event);
    });
    pane.holder.addEventListener('pointercancel', (event) => pointers.delete(event.pointerId));
  }

  #zoom(factor: number): void {
    this.#magnification *= factor;
    this.#draw();
  }

  #zoomAt(pane: Pane, pointer: MouseEvent, factor: number): void {
    const held = pane.placeOf(pointer);
    this.#zoom(factor);
    this.#bring(pane, held, pointer);
  }

  #bring(pane: Pane, place: Place, pointer: MouseEvent): void {
    const [x, y] = pane.placeOf(pointer);
    if (!Number.isFinite(x + y)) return;
    this.#centre = [this.#centre[0] + place[0] - x, this.#centre[1] + place[1] - y];
    this.#draw();
  }

  #draw(): void {
    const panes = this.#panes.filter((pane) => pane.fittingZoom() > 0);
    if (panes.length === 0) return;
    this.#magnification = Math.max(1, Math.min(this.#magnification, MOST_ZOOM / panes[0].fittingZoom()));
    [this.#centre] = panes.map((pane) => pane.look(this.#centre, this.#magnification));
  }
}

function distance(first: MouseEvent, second: MouseEvent): number {
  return Math.hypot(first.clientX - second.clientX, first.clientY - second.clientY);
}
