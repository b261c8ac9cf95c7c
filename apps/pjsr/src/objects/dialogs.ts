import { warn, withoutMarkup } from './console.ts';
import { StdButton } from './constants.ts';

/** Prints its text. A box that offers a choice fails, because nobody is there to make it. */
export class MessageBox {
  text: string;
  caption: string;
  readonly #buttons: number[];

  constructor(text = '', caption = '', ...[, ...buttons]: [icon?: number, ...buttons: number[]]) {
    this.text = text;
    this.caption = caption;
    // After three buttons come the indices of the default and escape buttons.
    this.#buttons = buttons.slice(0, 3).filter((button) => button !== StdButton.NoButton);
  }

  execute(): number {
    const text = withoutMarkup(this.text).trim();
    if (this.#buttons.length > 1) throw new Error(`rbf shows no dialogs, so a MessageBox cannot ask: ${text}`);
    warn(this.caption ? `${this.caption}: ${text}` : text);
    return this.#buttons[0] ?? StdButton.Ok;
  }
}

type Widget = new () => { execute(): never };

/**
 * Scripts with an optional dialog derive from these as they load, so they must exist. They are plain functions because
 * classic scripts call them on `this`, which a class forbids.
 */
function widget(name: string): Widget {
  function Base(): void {}
  Base.prototype = {
    execute(): never {
      throw new Error(`rbf cannot show a ${name}. Give the script its settings as arguments.`);
    },
  };
  return Base as unknown as Widget;
}

export const Dialog: Widget = widget('Dialog');
export const Control: Widget = widget('Control');
export const Frame: Widget = widget('Frame');
export const ScrollBox: Widget = widget('ScrollBox');
