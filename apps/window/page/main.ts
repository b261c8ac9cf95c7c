import type { Choices, View } from '../src/protocol.ts';
import { Client } from './client.ts';
import { FolderStep } from './folder.ts';
import { byId, html } from './parts.ts';
import { PictureStep } from './picture.ts';
import { PlanStep } from './plan.ts';
import { showProgress } from './progress.ts';

type Step = 'folder' | 'plan' | 'picture';

const client = new Client();
const folder = new FolderStep(client);
const plan = new PlanStep(client, () => askForFolder('Which folder do you want to add?', addFolder));
const picture = new PictureStep(client);
const stepButtons = [...byId('steps').querySelectorAll('button')];

/** Undefined until rbf has said how far things are. */
let step: Step | undefined;
let wasRunning = false;
let drawn: { view?: View; choices?: Choices; step?: Step } = {};

function render(): void {
  const { view, progress, waiting } = client;
  const fault = client.fault ?? (step === 'folder' ? undefined : view?.fault);
  if (byId('fault').textContent !== (fault ?? '')) byId('fault').textContent = fault ?? '';
  byId('fault').hidden = !fault;
  byId('busy').textContent = waiting > 0 ? 'Working…' : '';
  if (!view) return;
  if (view.choices.inputs.length === 0 && !step) return askForNight();
  if (wasRunning || !step) step = furthestStep(view);
  wasRunning = progress !== undefined;
  for (const id of ['folder', 'plan', 'progress', 'picture']) byId(id).hidden = id !== (progress ? 'progress' : step);
  const isOpen = { folder: true, plan: view.choices.inputs.length > 0, picture: view.stacks.length > 0 };
  for (const button of stepButtons) {
    button.disabled = progress !== undefined || !isOpen[button.value as Step];
    button.setAttribute('aria-pressed', String(!progress && button.value === step));
  }
  byId('same').hidden = step === 'folder';
  if (progress) return showProgress(progress);
  if (drawn.view === view && drawn.choices === client.choices && drawn.step === step) return;
  drawn = { view, choices: client.choices, step };
  byId('command').textContent = view.command;
  if (step === 'plan') plan.show(view);
  if (step === 'picture') picture.show(view);
}

/** A run ends on its picture, or on the plan if it failed. */
function furthestStep({ stacks, fault }: View): Step {
  return stacks.length > 0 && !fault ? 'picture' : 'plan';
}

function goTo(next: Step): void {
  step = next;
  render();
}

async function advance(action: 'open' | 'stack', body?: string): Promise<void> {
  if ((await client.ask(action, body)) && client.view) goTo(furthestStep(client.view));
}

function askForFolder(question: string, onPick: (path: string) => unknown): void {
  step = 'folder';
  folder.ask(question, onPick);
  render();
}

function askForNight(): void {
  askForFolder("Where are the night's files?", (path) => advance('open', path));
}

function addFolder(path: string): void {
  client.choose({ inputs: [...new Set([...client.choices.inputs, path])] });
  goTo('plan');
}

async function quit(): Promise<void> {
  client.onChange = () => undefined;
  await client.quit();
  document.body.replaceChildren(html('h1', {}, 'rbf has ended'), html('p', {}, 'You may close this tab.'));
}

for (const button of stepButtons)
  button.onclick = () => (button.value === 'folder' ? askForNight() : goTo(button.value as Step));
for (const id of ['stack', 'again']) byId(id).onclick = () => advance('stack');
byId('stop').onclick = () => client.ask('stop');
byId('copy').onclick = () => navigator.clipboard.writeText(byId('command').textContent);
byId('quit').onclick = quit;
client.onChange = render;
void client.follow();
