import type { PlannedKind } from '@rbf/stack';
import type { Choices, FileView, News, Progress, View } from '../src/protocol.ts';

/** Milliseconds between questions. */
const POLL = 500;
const SILENT =
  'rbf does not answer. If you have closed it, start it again: it opens a new page, and your results are kept.';

/** The page's side of the talk with rbf. */
export class Client {
  view?: View;
  progress?: Progress;
  /** Why the last request failed. */
  fault?: string;
  /** How many requests are under way. */
  waiting = 0;
  onChange: () => void = () => undefined;
  /** What the user has chosen and rbf has not yet answered. */
  #unsent?: Choices;
  #last: Promise<unknown> = Promise.resolve();
  #hasQuit = false;

  get choices(): Choices {
    return this.#unsent ?? (this.view as View).choices;
  }

  /** What a file counts as, if it is not excluded. */
  kindOf({ file, kind }: FileView): PlannedKind | undefined {
    return this.choices.kinds[file] ?? kind;
  }

  /** Many quick changes cost one request. */
  choose(changes: Partial<Choices>): void {
    const choices = (this.#unsent = { ...this.choices, ...changes });
    void this.#inTurn(async () => {
      if (this.#unsent !== choices) return;
      await this.#post('choose', JSON.stringify(choices)).finally(() => this.#askForNews());
    }).then(() => {
      if (this.#unsent === choices) this.#unsent = undefined;
      this.onChange();
    });
  }

  /** Undefined if it failed. */
  ask<T>(action: string, body = ''): Promise<{ result: T } | undefined> {
    return this.#inTurn(() => this.#post<T>(action, body).finally(() => this.#askForNews()));
  }

  async quit(): Promise<void> {
    this.#hasQuit = true;
    // rbf may be gone before its answer is out.
    await this.#last.then(() => this.#post('quit', '')).catch(() => undefined);
  }

  async follow(): Promise<void> {
    while (!this.#hasQuit) {
      this.#last = this.#last.then(() => this.#askForNews());
      await this.#last;
      this.onChange();
      await new Promise((resolve) => setTimeout(resolve, POLL));
    }
  }

  #inTurn<T>(request: () => Promise<T>): Promise<T | undefined> {
    this.waiting++;
    this.fault = undefined;
    this.onChange();
    const done = this.#last
      .then(request)
      .catch((error: Error) => void (this.fault = error instanceof TypeError ? SILENT : error.message))
      .finally(() => {
        this.waiting--;
        this.onChange();
      });
    this.#last = done;
    return done;
  }

  async #post<T>(action: string, body: string): Promise<{ result: T }> {
    const response = await fetch(action, { method: 'POST', body });
    if (!response.ok) throw new Error(await response.text());
    const answer = (await response.json()) as { result: T; fault?: string };
    if (answer.fault !== undefined) throw new Error(answer.fault);
    return answer;
  }

  async #askForNews(): Promise<void> {
    try {
      const news = (await (await fetch(`news?after=${this.view?.revision ?? -1}`)).json()) as News;
      [this.view, this.progress] = [news.view ?? this.view, news.progress];
      if (this.fault === SILENT) this.fault = undefined;
    } catch {
      this.fault = SILENT;
    }
  }
}
