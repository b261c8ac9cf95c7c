import type { Crop, Rival } from '../src/protocol.ts';
import { byId, html } from './dom.ts';
import { pixels } from './format.ts';
import { CANVAS_SIDE, paint, renderView } from './render-crop.ts';

/** In milliseconds: quick enough for the eye to catch a jump, and far under the three flashes a second that can harm. */
const BLINK_TIME = 550;

/** Unless the user has chosen, crops are enlarged this much when no miss is over this share of their side. */
const ZOOM = { factor: 2.5, largestMiss: 0.05 };

const HINTS = {
  blink: 'A star that is lined up stands still.',
  overlay: 'The reference is magenta and the frame green. A star that is lined up is white.',
  reference: 'The reference.',
  frame: 'The frame, as each model would register it.',
};
type Mode = keyof typeof HINTS;

interface Tile {
  readonly canvas: HTMLCanvasElement;
  readonly reference: Uint8ClampedArray;
  readonly frame: Uint8ClampedArray;
}

/** The crops of one frame under each model, and their blinking. */
export class Proof {
  readonly #buttons = [...byId('modes').querySelectorAll<HTMLButtonElement>('[value]')];
  #tiles: Tile[] = [];
  #showing: Exclude<Mode, 'blink'> = 'reference';
  #timer?: number;
  #wantsZoom?: boolean;

  constructor() {
    for (const button of this.#buttons) button.addEventListener('click', () => this.#setMode(button.value as Mode));
    this.#setMode(matchMedia('(prefers-reduced-motion)').matches ? 'overlay' : 'blink');
  }

  show(crops: readonly Crop[], names: Record<Rival, string>): void {
    byId('proof').hidden = crops.length === 0;
    const isClose = crops.every(({ misses, side }) =>
      Object.values(misses).every((miss) => (miss ?? side) < ZOOM.largestMiss * side),
    );
    const isZoomed = this.#wantsZoom ?? isClose;
    const zoom = isZoomed ? ZOOM.factor : 1;
    byId('crops').style.setProperty('--zoom', String(zoom));
    byId('zoom').setAttribute('aria-pressed', String(isZoomed));
    byId('zoom').onclick = () => {
      this.#wantsZoom = !isZoomed;
      this.show(crops, names);
    };
    this.#tiles = [];
    const references = crops.map(({ patches, reference }) => renderView(patches, reference, zoom));
    const strips = (['homography', 'rbf'] as const).map((rival) => {
      const figures = crops.map((crop, i) => this.#figureOf(crop, rival, references[i], zoom));
      const heading = html('h3', {}, names[rival], html('span', { class: 'showing', 'aria-hidden': 'true' }));
      return html('div', { class: `strip ${rival}` }, heading, ...figures);
    });
    byId('crops').replaceChildren(...strips);
    this.#paint(this.#showing);
  }

  #figureOf(crop: Crop, rival: Rival, reference: Uint8ClampedArray, zoom: number): HTMLElement {
    const { place, x, y, side, misses, patches } = crop;
    const title = `${Math.round(side / zoom)} px around the star at ${Math.round(x)}, ${Math.round(y)}`;
    const canvas = html('canvas', { width: CANVAS_SIDE, height: CANVAS_SIDE, role: 'img', title });
    this.#tiles.push({ canvas, reference, frame: renderView(patches, crop[rival], zoom) });
    const caption = html('figcaption', {}, html('span', {}, place), html('b', {}, `${pixels(misses[rival])} off`));
    return html('figure', {}, html('div', { class: 'crop' }, canvas), caption);
  }

  #setMode(mode: Mode): void {
    for (const button of this.#buttons) button.setAttribute('aria-pressed', String(button.value === mode));
    byId('proof-hint').textContent = HINTS[mode];
    clearInterval(this.#timer);
    this.#paint(mode === 'blink' ? 'reference' : mode);
    if (mode !== 'blink') return;
    this.#timer = window.setInterval(() => this.#paint(this.#showing === 'frame' ? 'reference' : 'frame'), BLINK_TIME);
  }

  #paint(showing: Exclude<Mode, 'blink'>): void {
    this.#showing = showing;
    byId('crops').dataset.showing = showing;
    for (const { canvas, reference, frame } of this.#tiles) {
      paint(canvas, showing === 'frame' ? frame : reference, showing === 'reference' ? reference : frame);
    }
  }
}
