import { byId, html } from '../../../packages/report/page/dom.ts';
import { counted, fixed, pixels } from '../../../packages/report/page/format.ts';
import { drawNight } from '../../../packages/report/page/night.ts';
import type { FrameView, StackView } from '../src/page/protocol.ts';

let drawn = new AbortController();

export function titleOf({ target, filter }: StackView): string {
  return `${target} · ${filter}`;
}

export function showStack(stack: StackView): void {
  const { picture, frames } = stack;
  const refused = frames.filter(({ status }) => status === 'refused').length;
  const exposure = picture?.exposure ? `, ${duration(picture.exposure)}` : '';
  document.title = `${titleOf(stack)} · rbf live`;
  byId('content').hidden = false;
  byId('name').textContent = titleOf(stack);
  byId('tally').textContent =
    `${counted(picture?.frames ?? 0, 'frame')} stacked${exposure}${refused > 0 ? `; ${refused} refused` : ''}`;
  showPicture(stack);

  const items = frames.map(itemOf);
  byId('list').replaceChildren(...items.toReversed());
  // The page is shorter for a moment, which would lose the reader's place.
  const place = scrollY;
  drawn.abort();
  drawn = new AbortController();
  drawNight(frames, (index) => items[index].focus(), drawn.signal);
  queueMicrotask(() => scrollTo({ top: place }));
}

function showPicture({ id, picture }: StackView): void {
  byId('whole').hidden = !picture;
  if (!picture) return;
  const address = `stack.jpg?${new URLSearchParams({ id, key: picture.key })}`;
  if (byId('stack').getAttribute('src') === address) return;
  byId('whole').setAttribute('href', address);
  byId('stack').setAttribute('src', address);
  byId('stack').classList.toggle('bottom-up', picture.isBottomUp);
}

function itemOf({ label, status, reason, stars = 0, fwhm, fit }: FrameView): HTMLElement {
  const figures = `${counted(stars, 'star')}, FWHM ${fixed(fwhm, 2)} px`;
  const news = reason
    ? `Refused. ${reason}`
    : `${figures}, ${fit ? `error ${pixels(fit.expectedError)}` : 'the reference'}`;
  const mood = status === 'registered' ? 'quiet' : status;
  return html('li', { tabindex: -1 }, html('span', {}, label), html('span', { class: mood }, news));
}

function duration(seconds: number): string {
  const minutes = Math.round(seconds / 60);
  if (seconds < 120) return `${Number(seconds.toPrecision(3))} s`;
  return minutes < 60 ? `${minutes} min` : `${Math.floor(minutes / 60)} h ${minutes % 60} min`;
}
