import type { LightView } from '../src/stacks/protocol.ts';
import { html } from './dom.ts';
import { percent } from './format.ts';

/** With more frames, the gaps between the bars would be wider than the bars. */
const MOST_SPACED = 100;

/** A bar for each light, from nothing up to the best frame's weight. `caption` tells of the one under the pointer. */
export function weightBars(
  lights: readonly LightView[],
  caption: HTMLElement,
  open: (light: LightView) => void,
): HTMLElement {
  const hint = 'In the order of time, compared with the best frame. Pick a bar to open its frame.';
  caption.textContent = hint;
  const bars = lights.map((light) => {
    const { label, weight, reason } = light;
    const title = `${label}: ${reason === undefined ? percent(weight) : 'left out'}`;
    const bar = html('div', { title, class: reason === undefined ? 'rbf' : 'refused' }, html('span'));
    bar.style.setProperty('--weight', String(weight ?? 0));
    return Object.assign(bar, { onclick: () => open(light), onpointerenter: () => (caption.textContent = title) });
  });
  const axis = html('p', { class: 'quiet' }, ...[1, 0.5, 0].map((share) => html('span', {}, percent(share))));
  const plot = html('div', { class: lights.length > MOST_SPACED ? '' : 'spaced' }, ...bars);
  plot.onpointerleave = () => (caption.textContent = hint);
  return html('div', { class: 'weights', role: 'img', 'aria-label': 'The weight of each frame' }, axis, plot);
}
