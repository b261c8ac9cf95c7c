import type { View } from '../src/protocol.ts';
import type { Client } from './client.ts';
import { button, field, toggled } from './controls.ts';
import { entriesOf, type Entry } from './entries.ts';
import { byId, html, Viewer, warningOf } from './parts.ts';

const KEY_STEPS: Record<string, number> = { ArrowUp: -1, ArrowLeft: -1, ArrowDown: 1, ArrowRight: 1 };

interface Line {
  readonly entry: Entry;
  readonly line: HTMLElement;
  readonly opener: HTMLElement;
  readonly tick?: HTMLInputElement;
}

/** The third step: the picture, and the frames to flip through and untick. */
export class PictureStep {
  readonly #client: Client;
  readonly #viewer = new Viewer();
  readonly #pane = this.#viewer.add(byId('shown'), { ownsWheel: true });
  #lines: Line[] = [];
  #listed = '';
  #current = 0;

  constructor(client: Client) {
    this.#client = client;
    byId('zooms').append(...this.#viewer.buttons());
    byId('reveal').onclick = () => client.ask('reveal');
    this.#pane.image.onload = () => this.#load();
    this.#pane.image.onerror = () => {
      if (this.#pane.image.getAttribute('src') !== this.#lines[this.#current].entry.address) return this.#load();
      byId('shown-facts').textContent = 'Its file cannot be read.';
      this.#pane.show(undefined, '');
    };
    addEventListener('keydown', (event) => {
      if (byId('picture').hidden || !(event.key in KEY_STEPS) || event.altKey) return;
      event.preventDefault();
      this.#open(Math.max(0, Math.min(this.#lines.length - 1, this.#current + KEY_STEPS[event.key])));
      const { tick, opener } = this.#lines[this.#current];
      // On the tick, so that the space bar leaves the frame out.
      (tick && !tick.disabled ? tick : opener).focus();
    });
  }

  show(view: View): void {
    const entries = entriesOf(view, this.#client);
    if (this.#listed !== JSON.stringify(entries)) {
      this.#listed = JSON.stringify(entries);
      this.#lines = entries.map((entry, index) => this.#lineOf(entry, index));
      byId('frames').replaceChildren(...this.#lines.map(({ line }) => line));
      this.#open(0);
    }
    const excluded = new Set(this.#client.choices.excluded);
    for (const { entry, tick } of this.#lines)
      if (tick) tick.checked = !entry.isLeftOut && !excluded.has(entry.file ?? '');
    const isOutdated = this.#lines.some(({ entry, tick }) => tick && tick.checked !== (entry.isStacked ?? false));
    byId('outdated').hidden = !isOutdated;
    byId('notes').replaceChildren(
      ...[...new Set([...view.warnings, ...view.stacks.flatMap(({ warnings }) => warnings)])].map(warningOf),
    );
    const names = new Intl.ListFormat('en-GB').format(view.stacks.map(({ file }) => file));
    byId('saved').textContent =
      `Saved as ${names} in ${view.choices.output}. Your editor will show it dark until you stretch it.`;
    field('again').disabled = !view.plan;
  }

  #lineOf(entry: Entry, index: number): Line {
    const { name, file, figure, isLeftOut, isFlawed, stack } = entry;
    const opener = button('', () => this.#open(index), { title: name });
    opener.append(
      html('span', {}, name),
      html('span', { class: isLeftOut ? 'refused' : isFlawed ? 'warned' : 'quiet' }, figure),
    );
    if (file === undefined) return { entry, opener, line: html('div', { class: stack ? 'stack' : '' }, opener) };
    const tick = html('input', { type: 'checkbox', 'aria-label': `Use ${name}` });
    tick.disabled = isLeftOut === true;
    tick.onchange = () =>
      this.#client.choose({ excluded: toggled(this.#client.choices.excluded, [file], !tick.checked) });
    return { entry, opener, tick, line: html('div', {}, tick, opener) };
  }

  #open(index: number): void {
    this.#lines[this.#current]?.line.removeAttribute('aria-current');
    this.#current = index;
    const { entry, line } = this.#lines[index];
    line.setAttribute('aria-current', 'true');
    byId('shown-name').textContent = entry.name;
    byId('shown-facts').textContent = entry.facts;
    // One frame is read at a time, so that a key that is held down queues no work.
    if (this.#pane.image.complete) this.#load();
    else byId('shown').setAttribute('aria-busy', 'true');
  }

  #load(): void {
    const { address, name } = this.#lines[this.#current].entry;
    byId('shown').setAttribute('aria-busy', String(this.#pane.image.getAttribute('src') !== address));
    this.#pane.show(address, name);
  }
}
