import type { Size } from '@rbf/core';
import { html, svg } from './dom.ts';

/** The size of every drawing, in its own units. They are about CSS pixels. */
export const BOX = { width: 400, height: 300 } as const;
/** Room under a map, for its key. */
export const KEY_HEIGHT = 28;
/** The baseline of a key's text. */
export const KEY_Y: number = BOX.height - 6;

/** In pixels. Maps draw smaller lengths to this scale, so that what cannot be seen in a picture looks small here too. */
export const LEAST_SCALE = 0.05;

/** Where the reference lies in a drawing. */
export interface Field extends Size {
  readonly left: number;
  readonly top: number;
  /** The drawing's units for one reference pixel. */
  readonly zoom: number;
}

export function fieldFor({ width, height }: Size): Field {
  const zoom = Math.min(BOX.width / width, (BOX.height - KEY_HEIGHT) / height);
  const [left, top] = [(BOX.width - zoom * width) / 2, (BOX.height - KEY_HEIGHT - zoom * height) / 2];
  return { left, top, zoom, width: zoom * width, height: zoom * height };
}

export function outline({ left, top, width, height }: Field): SVGElement {
  return svg('rect', { class: 'field', x: left, y: top, width, height });
}

export function label(text: string, x: number, y: number, anchor: 'start' | 'middle' | 'end' = 'start'): SVGElement {
  return svg('text', { x, y, 'text-anchor': anchor }, text);
}

export function panel(title: string, help: string, ...parts: SVGElement[]): HTMLElement {
  const drawing = svg('svg', { viewBox: `0 0 ${BOX.width} ${BOX.height}`, role: 'img', 'aria-label': title }, ...parts);
  return html('figure', {}, html('h3', {}, title), drawing, html('figcaption', { class: 'quiet' }, help));
}
