import { html } from './dom.ts';

/** A place in a picture, in shares of its width and height from the top left. */
export type Place = readonly [x: number, y: number];

/** One picture of a `Viewer`. */
export class Pane {
  readonly holder: HTMLElement;
  readonly image: HTMLImageElement = html('img', { draggable: 'false' });
  onClick?: (place: Place) => void;
  readonly #mark = html('span', { class: 'mark', hidden: '' });
  readonly #sheet = html('div', {}, this.image, this.#mark);

  constructor(holder: HTMLElement) {
    this.holder = holder;
    holder.tabIndex = 0;
    holder.classList.add('pane');
    holder.append(this.#sheet);
  }

  show(address: string | undefined, description: string): void {
    this.#sheet.hidden = !address;
    this.image.alt = description;
    if (address && this.image.getAttribute('src') !== address) this.image.src = address;
  }

  /** Draws a ring around a place, or takes it away. */
  mark(place?: Place): void {
    this.#mark.hidden = !place;
    if (place) Object.assign(this.#mark.style, { left: `${100 * place[0]}%`, top: `${100 * place[1]}%` });
  }

  click(pointer: MouseEvent): void {
    const place = this.placeOf(pointer);
    if (place.every((share) => share >= 0 && share <= 1)) this.onClick?.(place);
  }

  placeOf({ clientX, clientY }: MouseEvent): Place {
    const { left, top, width, height } = this.#sheet.getBoundingClientRect();
    return [(clientX - left) / width, (clientY - top) / height];
  }

  /** 0 while it is hidden or has no picture. */
  fittingZoom(): number {
    const [{ clientWidth, clientHeight }, { naturalWidth, naturalHeight }] = [this.holder, this.image];
    return naturalWidth > 0 ? Math.min(clientWidth / naturalWidth, clientHeight / naturalHeight) : 0;
  }

  /** Returns the centre that it took, which leaves no empty margin that the picture could fill. */
  look(centre: Place, magnification: number): Place {
    const zoom = magnification * this.fittingZoom();
    const rooms = [this.holder.clientWidth, this.holder.clientHeight];
    const sides = [this.image.naturalWidth * zoom, this.image.naturalHeight * zoom];
    const taken = centre.map((share, axis) => {
      const margin = Math.min(0.5, rooms[axis] / sides[axis] / 2);
      return Math.min(1 - margin, Math.max(margin, share));
    });
    const [left, top] = taken.map((share, axis) => `${rooms[axis] / 2 - share * sides[axis]}px`);
    Object.assign(this.#sheet.style, { left, top, width: `${sides[0]}px`, height: `${sides[1]}px` });
    this.holder.classList.toggle('zoomed', magnification > 1);
    return [taken[0], taken[1]];
  }
}
