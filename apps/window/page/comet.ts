import type { PreviewShape } from '@rbf/report/internal';
import type { FileView } from '../src/protocol.ts';
import type { Client } from './client.ts';
import { field, frameAddress } from './controls.ts';
import { byId, type Place, Viewer } from './parts.ts';

/** A light on which the user clicks the comet. */
export class CometPicker {
  readonly #client: Client;
  readonly #viewer = new Viewer();
  readonly #pane = this.#viewer.add(byId('picker-pane'), { ownsWheel: true });
  #lights: readonly FileView[] = [];

  constructor(client: Client) {
    this.#client = client;
    byId('picker-buttons').append(...this.#viewer.buttons());
  }

  open(files: readonly FileView[]): void {
    const { comet, excluded } = this.#client.choices;
    this.#lights = files.filter((file) => this.#client.kindOf(file) === 'light' && !excluded.includes(file.file));
    if (this.#lights.length === 0) return;
    const picked = this.#lights.findIndex(({ file }) => typeof comet === 'object' && comet.file === file);
    (byId('picker') as HTMLDialogElement).showModal();
    // The frame that is clicked becomes the reference, and the middle of the night overlaps the others best.
    this.#show(picked >= 0 ? picked : this.#lights.length >> 1);
  }

  #show(index: number): void {
    const { file, name } = this.#lights[index];
    const shape = fetch(`shape?${new URLSearchParams({ file })}`).then(
      (response) => response.json() as Promise<PreviewShape>,
    );
    byId('picker-frame').textContent = `${name}, ${index + 1} of ${this.#lights.length}`;
    Object.assign(field('earlier'), { disabled: index === 0, onclick: () => this.#show(index - 1) });
    Object.assign(field('later'), {
      disabled: index === this.#lights.length - 1,
      onclick: () => this.#show(index + 1),
    });
    this.#pane.show(frameAddress(file), name);
    this.#pane.mark();
    this.#pane.onClick = (place) => {
      this.#pane.mark(place);
      void shape.then((known) => this.#client.choose({ comet: { file, place: pixelAt(place, known) } }));
    };
    const { comet } = this.#client.choices;
    if (typeof comet === 'object' && comet.file === file)
      void shape.then((known) => this.#pane.mark(placeOf(comet.place, known)));
  }
}

function pixelAt([across, down]: Place, { width, height, isBottomUp }: PreviewShape): [number, number] {
  return [Math.floor(across * width), Math.floor((isBottomUp ? 1 - down : down) * height)];
}

function placeOf([x, y]: readonly number[], { width, height, isBottomUp }: PreviewShape): Place {
  return [(x + 0.5) / width, isBottomUp ? 1 - (y + 0.5) / height : (y + 0.5) / height];
}
