import type { PlannedKind } from '@rbf/stack';
import type { FileView } from '../src/protocol.ts';
import type { Client } from './client.ts';
import { toggled } from './controls.ts';
import { byId, counted, html } from './parts.ts';

type Use = PlannedKind | 'none';

const USES: Record<Use, string> = {
  light: 'Light',
  dark: 'Dark',
  flat: 'Flat',
  'dark-flat': 'Dark flat',
  bias: 'Bias',
  none: 'Leave out',
};

/** A folder's files of one kind are split by exposure and filter into at most this many groups. Sky flats all differ. */
const MOST_PARTS = 8;

/** The files by folder and kind, each group and each file with a menu of what it is. */
export class FileList {
  readonly #client: Client;
  readonly #menus = new Map<HTMLSelectElement, readonly FileView[]>();
  #shown = '';

  constructor(client: Client) {
    this.#client = client;
  }

  /** The list is built only when the files change, so that open groups and the keyboard's focus stay. */
  show(files: readonly FileView[]): void {
    if (this.#shown !== JSON.stringify(files)) {
      this.#shown = JSON.stringify(files);
      this.#menus.clear();
      const groups = groupBy(files, ({ folder, kind }) => `${kind} ${folder}`).flatMap((alike) => {
        const parts = groupBy(alike, ({ remark }) => remark);
        return parts.length > MOST_PARTS ? [alike] : parts;
      });
      byId('files').replaceChildren(...groups.map((group) => this.#groupOf(group)));
    }
    this.#setMenus();
  }

  #groupOf(files: readonly FileView[]): HTMLElement {
    const [{ folder, remark, name }] = files;
    const shared = files.every((file) => file.remark === remark) && remark;
    const facts = [files.length > 1 ? counted(files.length, 'file') : name, shared].filter(Boolean).join(' · ');
    const summary = html('summary', {}, folder, ' ', html('span', { class: 'quiet' }, facts));
    const details = html('details', {}, summary);
    // A night may have thousands of files, and few groups are opened.
    const fill = (): void => {
      details.append(
        ...files.map((file) =>
          html('div', { class: 'row' }, html('span', {}, file.name), this.#menu([file], file.name)),
        ),
      );
      this.#setMenus();
    };
    details.addEventListener('toggle', fill, { once: true });
    return html('div', { class: 'group' }, details, this.#menu(files, `${folder} ${facts}`));
  }

  #menu(files: readonly FileView[], name: string): HTMLElement {
    const options = Object.entries(USES).map(([value, text]) => html('option', { value }, text));
    const menu = html('select', { 'aria-label': name }, html('option', { value: '', hidden: '' }, 'Mixed'), ...options);
    menu.disabled = !files[0].isReadable;
    menu.onchange = () => this.#correct(files, menu.value as Use);
    this.#menus.set(menu, files);
    return menu;
  }

  #correct(files: readonly FileView[], use: Use): void {
    const { kinds: before, excluded } = this.#client.choices;
    const kinds = { ...before };
    for (const { file, kind } of files) {
      if (use === 'none' || use === kind) delete kinds[file];
      else kinds[file] = use;
    }
    // What rbf skips by itself needs no excluding.
    const paths = files.filter(({ kind }) => use !== 'none' || kind).map(({ file }) => file);
    this.#client.choose({ kinds, excluded: toggled(excluded, paths, use === 'none') });
  }

  #setMenus(): void {
    const excluded = new Set(this.#client.choices.excluded);
    for (const [menu, files] of this.#menus) {
      const uses = new Set(
        files.map((file) => (excluded.has(file.file) ? 'none' : (this.#client.kindOf(file) ?? 'none'))),
      );
      menu.value = uses.size > 1 ? '' : [...uses][0];
    }
  }
}

function groupBy(files: readonly FileView[], keyOf: (file: FileView) => string): FileView[][] {
  const groups = new Map<string, FileView[]>();
  for (const file of files) if (!groups.get(keyOf(file))?.push(file)) groups.set(keyOf(file), [file]);
  return [...groups.values()];
}
