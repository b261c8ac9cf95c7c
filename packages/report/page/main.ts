import type { LensDrawing, Row, Session } from '../src/protocol.ts';
import type { NightView } from '../src/stacks/protocol.ts';
import { byId, readBlock } from './dom.ts';
import { whole } from './format.ts';
import { showFrame } from './frame.ts';
import { showLenses } from './lens.ts';
import { drawNight } from './night.ts';
import { Proof } from './proof.ts';
import { showStacks } from './stacks.ts';
import { Table } from './table.ts';
import { verdictOf } from './verdict.ts';

const { title, facts, frames } = readBlock<Session>('session') as Session;
document.title = `${title} · rbf`;
byId('title').textContent = title;
byId('facts').textContent = facts.join(' · ');
byId('verdict').append(...verdictOf(frames));
byId('table-hint').textContent = `Lengths are in pixels. Pick a frame to open it. ${cropsRemark()}`;

const night = readBlock<NightView>('stacked');
if (night)
  showStacks(night, (light) =>
    goTo(
      Math.max(
        0,
        frames.findIndex(({ name }) => name === light.name),
      ),
    ),
  );

const proof = new Proof();
const table = new Table(frames, goTo);
let current = frameInAddress() ?? firstToShow();
show(current);
byId('night').hidden = frames.length < 2;
drawNight(frames, goTo);
showLenses(readBlock<LensDrawing[]>('lenses') ?? []);

document.getElementById('why')?.addEventListener('click', () => table.sortByStatus());
byId('previous').addEventListener('click', () => step(-1));
byId('next').addEventListener('click', () => step(1));
addEventListener('hashchange', () => show(frameInAddress() ?? current));
addEventListener('keydown', ({ key, altKey, ctrlKey, metaKey, target }) => {
  // In the table, the arrows scroll.
  if (altKey || ctrlKey || metaKey || byId('scroller').contains(target as Node)) return;
  if (key === 'ArrowLeft' || key === 'ArrowRight') step(key === 'ArrowLeft' ? -1 : 1);
});

function show(index: number): void {
  current = index;
  byId('frame').hidden = frames.length === 0;
  if (frames.length === 0) return;
  showFrame(frames[index], index, proof);
  table.mark(index);
}

function goTo(index: number): void {
  show(index);
  history.replaceState(null, '', `#${index + 1}`);
  byId('frame').scrollIntoView();
  byId('frame').focus({ preventScroll: true });
}

function step(direction: 1 | -1): void {
  show(table.neighbour(current, direction) ?? current);
  history.replaceState(null, '', `#${current + 1}`);
}

function frameInAddress(): number | undefined {
  const index = Number(location.hash.slice(1)) - 1;
  return frames[index] && index;
}

/** The frame in which the RBF gained most, from among those with the most to show. */
function firstToShow(): number {
  const rank = ({ cropKey, fit, noDrawings }: Row): number => +!!cropKey + +!!(fit && !noDrawings);
  const gain = ({ fit }: Row): number => (fit ? fit.homographyResidual / fit.residual : 0);
  const [best] = [...frames].sort((a, b) => rank(b) - rank(a) || gain(b) - gain(a));
  return frames.indexOf(best);
}

function cropsRemark(): string {
  const fitted = frames.filter(({ fit }) => fit).length;
  const cropped = frames.filter(({ cropKey }) => cropKey).length;
  if (cropped === fitted || cropped === 0) return '';
  byId('table').classList.add('some-crops');
  return `${whole(cropped)} of the ${whole(fitted)} have crops, marked ▣: the hardest frames first, then others across the night.`;
}
