import { unfoldBackward } from '../src/landmark-warp.ts';
import { type Draft, landmarksCsv, pairsOf } from '../src/protocol.ts';
import { saveDraft } from './api.ts';
import { byId, onClick } from './dom.ts';
import type { Editing } from './editing.ts';
import { describeMiss, type Notice } from './status.ts';

const SHORTCUTS: Readonly<Record<string, string | undefined>> = {
  'ctrl+z': 'undo',
  'ctrl+shift+z': 'redo',
  'ctrl+y': 'redo',
  'ctrl+s': 'save',
  delete: 'delete',
  backspace: 'delete',
};

/** Undo, redo, delete, repair and save, by button and by key. */
export class Commands {
  readonly #editing: Editing;
  readonly #update: () => void;
  #saved: Draft;
  #isBusy = false;
  #notice?: Notice & { readonly about: Draft };

  constructor(editing: Editing, update: () => void) {
    this.#editing = editing;
    this.#update = update;
    this.#saved = editing.draft;
    const actions = {
      undo: () => editing.history.undo(),
      redo: () => editing.history.redo(),
      delete: () => editing.deleteSelected(),
      repair: () => void this.#attempt('Repairing…', 'Not repaired.', () => this.#repair()),
      save: () => void this.#attempt('Saving…', 'Not saved.', () => this.#save()),
    };
    for (const [id, action] of Object.entries(actions)) {
      onClick(id, () => {
        action();
        update();
      });
    }
    addEventListener('keydown', (event) => this.#onKey(event));
    addEventListener('beforeunload', (event) => editing.draft === this.#saved || event.preventDefault());
  }

  get notice(): Notice | undefined {
    return this.#isBusy || this.#notice?.about === this.#editing.draft ? this.#notice : undefined;
  }

  /** Enables the buttons that have something to do. */
  show(): void {
    const { history, draft, selected, fit } = this.#editing;
    byId('undo').disabled = !history.canUndo;
    byId('redo').disabled = !history.canRedo;
    byId('delete').disabled = selected === undefined;
    byId('repair').disabled = this.#isBusy;
    byId('save').disabled = this.#isBusy || draft.landmarks.length === 0 || fit.error !== undefined;
    byId('save').classList.toggle('due', draft !== this.#saved);
  }

  #onKey(event: KeyboardEvent): void {
    const isTyping = event.target instanceof HTMLInputElement && ['text', 'number'].includes(event.target.type);
    const chord = `${event.ctrlKey || event.metaKey ? 'ctrl+' : ''}${event.shiftKey ? 'shift+' : ''}${event.key}`;
    const id = SHORTCUTS[chord.toLowerCase()];
    if (!id || (isTyping && id !== 'save')) return;
    event.preventDefault();
    // Leaving a field commits what was typed in it.
    if (isTyping) (event.target as HTMLElement).blur();
    this.show();
    byId(id).click();
  }

  async #attempt(doing: string, failed: string, work: () => Promise<string> | string): Promise<void> {
    const tell = (kind: Notice['kind'], text: string): void => {
      this.#isBusy = kind === 'busy';
      this.#notice = { kind, text, about: this.#editing.draft };
      this.#update();
    };
    tell('busy', doing);
    // The message must reach the screen before work that holds up the page.
    await new Promise((painted) => requestAnimationFrame(() => setTimeout(painted)));
    try {
      tell('good', await work());
    } catch (error) {
      tell('bad', `${failed} ${(error as Error).message}`);
    }
  }

  #repair(): string {
    const { draft, sizes } = this.#editing;
    const { changed } = unfoldBackward(pairsOf(draft.landmarks), draft.settings, sizes);
    if (!changed.width && !changed.smoothing) return 'The warp does not fold.';
    this.#editing.configure(changed);
    const remedy = changed.width ? `a width of ${changed.width} px` : `a smoothing of ${changed.smoothing}`;
    return `Repaired with ${remedy}. ${describeMiss(this.#editing.fit)}`;
  }

  async #save(): Promise<string> {
    const { draft } = this.#editing;
    const rescue = byId<HTMLAnchorElement>('rescue');
    rescue.hidden = true;
    try {
      const report = await saveDraft(draft);
      this.#saved = draft;
      return draft === this.#editing.draft ? report : `${report} Your latest change is not saved.`;
    } catch (error) {
      // The landmarks are the user's work. They can still leave through the browser.
      rescue.onclick = () => {
        rescue.href = `data:text/csv,${encodeURIComponent(landmarksCsv(this.#editing.draft.landmarks))}`;
      };
      rescue.hidden = false;
      throw error;
    }
  }
}
