import type { View } from '../src/protocol.ts';
import type { Client } from './client.ts';
import { CometPicker } from './comet.ts';
import { button, field } from './controls.ts';
import { FileList } from './files.ts';
import { byId, planOf } from './parts.ts';

/** The second step: what `--dry-run` prints, the files, and the three switches. */
export class PlanStep {
  readonly #client: Client;
  readonly #files: FileList;
  readonly #addFolder: () => void;

  constructor(client: Client, addFolder: () => void) {
    this.#client = client;
    this.#files = new FileList(client);
    this.#addFolder = addFolder;
    const picker = new CometPicker(client);
    const pick = (): void => picker.open(client.view?.files ?? []);
    for (const name of ['drizzle', 'mosaic', 'comet']) {
      field(name).onchange = () => {
        client.choose({ [name]: field(name).checked });
        if (name === 'comet' && field(name).checked) pick();
      };
    }
    byId('pick').onclick = pick;
    field('output').onchange = () => client.choose({ output: field('output').value });
  }

  show({ plan, files }: View): void {
    const { inputs, output, drizzle, mosaic, comet } = this.#client.choices;
    byId('plan-table').replaceChildren(...(plan ? planOf(plan) : ['There is nothing to stack yet.']));
    this.#files.show(files);
    const remove = (input: string): HTMLElement =>
      button(`Remove ${nameOf(input)}`, () => this.#client.choose({ inputs: inputs.filter((each) => each !== input) }));
    byId('inputs').replaceChildren(...inputs.slice(1).map(remove), button('Add another folder', this.#addFolder));
    for (const [name, value] of Object.entries({ drizzle, mosaic, comet })) field(name).checked = value !== false;
    byId('comet-line').hidden = !comet;
    byId('comet-place').textContent =
      typeof comet === 'object' ? `At ${comet.place.join(', ')} in ${nameOf(comet.file)}.` : 'rbf will look for it.';
    if (document.activeElement !== field('output')) field('output').value = output;
    // The end of a path says the most.
    field('output').scrollLeft = field('output').scrollWidth;
    field('stack').disabled = !plan;
  }
}

function nameOf(path: string): string {
  return path.split(/[\\/]/).findLast(Boolean) ?? path;
}
