import type { Progress } from '../src/protocol.ts';
import { byId, duration, html, whole } from './parts.ts';

const STEPS: [Progress['step'], string][] = [
  ['masters', 'Making masters'],
  ['fit', 'Lining up'],
  ['combine', 'Combining'],
  ['report', 'Writing the report'],
];
/** In seconds. The estimate is no better, and a figure that changes at every frame is hard to read. */
const TIME_STEP = 5;

export function showProgress({ step, done, total, secondsLeft }: Progress): void {
  const current = STEPS.findIndex(([name]) => name === step);
  const lines = STEPS.flatMap(([, label], index) => {
    const value = index === current ? done / (total || 1) : Number(index < current);
    const tally = index < current ? 'Done' : index === current && total > 0 ? `${whole(done)} of ${whole(total)}` : '';
    return [
      html('span', { class: index > current ? 'waiting' : '' }, label),
      html('progress', { value, 'aria-label': label }),
      html('span', { class: 'quiet' }, tally),
    ];
  });
  byId('bars').replaceChildren(...lines);
  byId('time-left').textContent = secondsLeft
    ? `About ${duration(TIME_STEP * Math.ceil(secondsLeft / TIME_STEP))} left`
    : '';
}
