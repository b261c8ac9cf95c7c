import type { Folder, Listing } from '../src/protocol.ts';
import type { Client } from './client.ts';
import { button, field } from './controls.ts';
import { byId, counted } from './parts.ts';

/** The first step: a browser of this machine's folders, since a page's own file dialog tells no paths. */
export class FolderStep {
  readonly #client: Client;
  #listing?: Listing;
  #onPick: (path: string) => unknown = () => undefined;

  constructor(client: Client) {
    this.#client = client;
    byId('address').onsubmit = (event) => {
      event.preventDefault();
      void this.#list(field('path').value);
    };
    byId('up').onclick = () => this.#list(this.#listing?.parent ?? '');
    // A path that was pasted counts without Go.
    byId('use').onclick = async () => {
      const listing = await this.#list(field('path').value);
      if (listing) this.#onPick(listing.path);
    };
  }

  ask(question: string, onPick: (path: string) => unknown): void {
    byId('question').textContent = question;
    this.#onPick = onPick;
    if (!this.#listing) void this.#list(this.#client.choices.inputs[0] ?? '');
  }

  async #list(path: string): Promise<Listing | undefined> {
    const typed = field('path').value;
    const listing = (await this.#client.ask<Listing>('folders', path))?.result;
    if (!listing) return undefined;
    // The second click of a double click would land on a folder of the next listing.
    const entry = ({ name, path }: Folder): HTMLElement =>
      button(name, ({ detail }) => detail < 2 && this.#list(path), { title: path });
    this.#listing = listing;
    if (field('path').value === typed) field('path').value = listing.path;
    field('up').disabled = listing.parent === undefined;
    byId('places').replaceChildren(...listing.places.map(entry));
    byId('subfolders').replaceChildren(...listing.folders.map(entry));
    byId('holds').textContent = contentsOf(listing);
    return listing;
  }
}

/** Images in subfolders are not counted, and "0 images" would say that a night's own folder is the wrong one. */
function contentsOf({ images, folders }: Listing): string {
  const parts = [images > 0 && counted(images, 'image'), folders.length > 0 && counted(folders.length, 'folder')];
  const found = parts.filter(Boolean).join(' and ') || 'no images';
  return `It holds ${found}${folders.length > 0 ? ', which rbf will search' : ''}.`;
}
