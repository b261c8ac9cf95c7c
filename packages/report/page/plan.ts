// The words for a night and its stacks, which the window shows too.
import type { NightView, StackView } from '../src/stacks/protocol.ts';
import { html } from './dom.ts';
import { counted, duration, fixed, whole } from './format.ts';

/** The table that `--dry-run` prints, with its warnings and the images that are not used. */
export function planOf({ plan, warnings, skipped }: Omit<NightView, 'stacks'>): HTMLElement[] {
  const line = (tag: 'th' | 'td', texts: string[]): HTMLElement =>
    html('tr', {}, ...texts.map((text) => html(tag, {}, text)));
  const head = html('thead', {}, line('th', ['Picture', 'Lights', 'Dark or bias', 'Flat']));
  const body = html(
    'tbody',
    {},
    ...plan.map(({ stack, lights, dark, flat }) => line('td', [stack, lights, dark, flat])),
  );
  return [
    html('table', { class: 'plan' }, head, body),
    ...warnings.map(warningOf),
    ...skipped.map((text) => html('p', { class: 'quiet note' }, text)),
  ];
}

export function warningOf(text: string): HTMLElement {
  return html('p', { class: 'note' }, html('b', { class: 'warned' }, 'Warning. '), text);
}

export function titleOf({ target, filter, variant, file }: StackView): string {
  return [target, filter, variant].filter(Boolean).join(' · ') || file;
}

export function factsOf({ lights, exposure, fwhm, width, height }: StackView): string {
  const used = lights.filter(({ reason }) => reason === undefined).length;
  const tally = `${used < lights.length ? `${whole(used)} of ` : ''}${counted(lights.length, 'light')}`;
  const facts = [
    tally,
    exposure > 0 && duration(exposure),
    `stars ${fixed(fwhm, 1)} px wide`,
    `${width} × ${height} px`,
  ];
  return facts.filter(Boolean).join(' · ');
}
