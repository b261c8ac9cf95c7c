import type { LightView, NightView, Pictures, StackView } from '../src/stacks/protocol.ts';
import { byId, html, readBlock } from './dom.ts';
import { smallPercent } from './format.ts';
import { factsOf, planOf, titleOf, warningOf } from './plan.ts';
import { Viewer } from './viewer.ts';
import { weightBars } from './weights.ts';

type Open = (light: LightView) => void;

/** Fills the sections of a stacked night, for one of its stacks at a time. */
export function showStacks(night: NightView, open: Open): void {
  for (const section of document.querySelectorAll<HTMLElement>('.stacked')) section.hidden = false;
  byId('plan-table').append(...planOf(night));
  const viewer = new Viewer();
  const [whole, single] = [viewer.add(byId('stack-pane')), viewer.add(byId('frame-pane'))];
  byId('zooms').append(...viewer.buttons());

  const choices = night.stacks.map((stack, index) =>
    Object.assign(html('button', {}, titleOf(stack)), { onclick: () => show(index) }),
  );
  if (choices.length > 1) byId('stacks').append(...choices);

  function show(index: number): void {
    const stack = night.stacks[index];
    const pictures = readBlock<Pictures>(`pictures-${stack.pictureKey}`);
    const frame = stack.lights.find(({ name }) => name === pictures?.frameName);
    for (const [i, choice] of choices.entries()) choice.setAttribute('aria-pressed', String(i === index));
    byId('stack-name').textContent = stack.file;
    byId('stack-facts').textContent = factsOf(stack);
    byId('panes').hidden = !pictures;
    byId('panes').style.setProperty('--shape', String(stack.width / stack.height));
    byId('one-frame').hidden = !pictures?.frame;
    byId('one-frame-name').textContent = `One frame, with the same stretch: ${frame?.label}`;
    whole.show(pictures?.picture, 'The stack, stretched');
    single.show(pictures?.frame, 'One frame, stretched');
    byId('weight-bars').replaceChildren(weightBars(stack.lights, byId('weights-hint'), open));
    byId('rejections').replaceChildren(...rejectionsOf(stack, pictures, open));
    const advice = stack.advice.length > 0 ? stack.advice : ['rbf found nothing to change.'];
    byId('advice').replaceChildren(...advice.map((text) => html('li', {}, text)));
  }
  show(0);
}

function rejectionsOf({ lights, warnings }: StackView, pictures: Pictures | undefined, open: Open): HTMLElement[] {
  const link = (light: LightView): HTMLElement =>
    Object.assign(html('button', { class: 'rbf' }, light.label), { onclick: () => open(light) });
  const leftOut = lights.filter(({ reason }) => reason !== undefined);
  const used = lights.filter(({ reason }) => reason === undefined);
  const mean = used.reduce((sum, { rejected = 0 }) => sum + rejected / used.length, 0);
  const [worst] = used.toSorted((a, b) => (b.rejected ?? 0) - (a.rejected ?? 0));
  const pixels =
    mean > 0
      ? [
          `${smallPercent(mean)} of the pixels were rejected as satellites, aircraft or cosmic rays. The most were in `,
          link(worst),
          '.',
        ]
      : ['No pixels were rejected.'];
  const reasons = leftOut.map((light) =>
    html('p', { class: 'note' }, html('b', { class: 'refused' }, 'Left out '), link(light), `: ${light.reason}`),
  );
  return [
    ...(pictures?.rejected ? [html('img', { src: pictures.rejected, alt: 'Where pixels were rejected' })] : []),
    html('p', {}, ...pixels),
    ...warnings.map(warningOf),
    html(
      'div',
      { class: 'reasons' },
      ...(reasons.length > 0 ? reasons : [html('p', {}, 'No frame had to be left out.')]),
    ),
  ];
}
