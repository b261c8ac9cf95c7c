import { byId, html } from '../../../packages/report/page/dom.ts';
import type { LiveView } from '../src/page/protocol.ts';
import { showStack, titleOf } from './show.ts';

/** Milliseconds between questions. Asking, unlike an open stream, needs no care after a tablet sleeps or rbf restarts. */
const POLL = 1000;
/** Milliseconds after which the watcher counts as out of reach. */
const TIMEOUT = 20_000;
const NO_NEWS = 204;

let view: LiveView | undefined;
/** The stack that the user picked. Without one, the page follows the latest frame. */
let picked: string | undefined;

function render({ stacks, latest }: LiveView): void {
  const shown = stacks.find(({ id }) => id === picked) ?? stacks.find(({ id }) => id === latest);
  const buttons = [button('Latest', undefined), ...stacks.map((stack) => button(titleOf(stack), stack.id))];
  byId('stacks').replaceChildren(...(stacks.length > 1 ? buttons : []));
  if (shown) showStack(shown);
}

function button(text: string, id: string | undefined): HTMLElement {
  const element = html('button', { 'aria-pressed': String(id === picked) }, text);
  element.addEventListener('click', () => {
    picked = id;
    if (view) render(view);
  });
  return element;
}

function showConnection(mood: string, text: string): void {
  if (byId('connection').className !== mood) Object.assign(byId('connection'), { className: mood, textContent: text });
}

async function askForNews(): Promise<LiveView | undefined> {
  try {
    const response = await fetch(`view.json?after=${view?.revision ?? ''}`, { signal: AbortSignal.timeout(TIMEOUT) });
    const news = response.status === NO_NEWS ? undefined : ((await response.json()) as LiveView);
    showConnection('good', 'Live');
    return news;
  } catch {
    showConnection('refused', 'rbf does not answer. Trying again.');
    return undefined;
  }
}

async function follow(): Promise<void> {
  const news = await askForNews();
  setTimeout(() => void follow(), POLL);
  if (news) render((view = news));
}

void follow();
