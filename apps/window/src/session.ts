import { readNight } from '@rbf/report/internal';
import { planNight } from '@rbf/stack';
import { skippedLines } from '@rbf/stack/internal';
import { choicesFor, NO_CHOICES, saveChoices, savedChoices, stackOptions } from './choices.ts';
import { commandFor } from './command.ts';
import { listFiles } from './files.ts';
import { typedPath } from './folders.ts';
import type { Choices, FileView, News, View } from './protocol.ts';
import { Run } from './run.ts';

const STOPPED = 'Stopped. Press Stack to go on from here.';

/** All that the window knows. The page only shows it, so a tab that is closed and opened again misses nothing. */
export class Session {
  view: View = { revision: 0, choices: NO_CHOICES, command: '', files: [], stacks: [], warnings: [], runs: 0 };
  readonly #threads?: number;
  #run?: Run;
  /** Requests take turns, so that the plan is always that of the last choices. */
  #last: Promise<unknown> = Promise.resolve();

  constructor(threads?: number) {
    this.#threads = threads;
  }

  news(knownRevision: number): News {
    return { view: knownRevision === this.view.revision ? undefined : this.view, progress: this.#run?.progress };
  }

  open(folder: string): Promise<void> {
    return this.#inTurn(async () => this.#plan(await choicesFor(typedPath(folder))));
  }

  choose(given: Choices): Promise<void> {
    return this.#inTurn(async () => {
      const output = given.output.trim() ? typedPath(given.output) : this.view.choices.output;
      const choices = { ...given, inputs: given.inputs.map(typedPath), output };
      const before = this.view.choices;
      await this.#plan(
        choices,
        JSON.stringify([choices.inputs, output]) === JSON.stringify([before.inputs, before.output]),
      );
      // Nothing is written for a night that has not been stacked.
      if ((await savedChoices(output))?.inputs[0] === choices.inputs[0]) await saveChoices(choices);
    });
  }

  /** Resolves once the run has begun. */
  stack(): Promise<void> {
    return this.#inTurn(() => {
      if (!this.view.plan) throw new Error(this.view.fault ?? 'Pick a folder first.');
      this.#run = new Run(this.view.choices, this.#threads);
      this.#change({ fault: undefined });
      this.#last = this.#finish(this.#run);
    });
  }

  /** Resolves once nothing is being read or written. */
  async stop(): Promise<void> {
    this.#run?.stop();
    await this.#last;
  }

  async #finish(run: Run): Promise<void> {
    const outcome = await run.ended.then(
      (warnings) => ({ warnings }),
      (error: Error) => ({ warnings: [], fault: error.name === 'AbortError' ? STOPPED : error.message }),
    );
    const night = await readNight(this.view.choices.output).catch(() => undefined);
    this.#change({ ...outcome, stacks: night?.stacks ?? [], runs: this.view.runs + 1 });
    this.#run = undefined;
  }

  async #plan(choices: Choices, hasSameFiles = false): Promise<void> {
    let files: readonly FileView[] = [];
    let planned: Pick<View, 'plan' | 'fault'>;
    try {
      files = hasSameFiles ? this.view.files : await listFiles(choices);
      const plan = await planNight(choices.inputs, stackOptions(choices));
      planned = { plan: { plan: plan.rows, warnings: plan.warnings, skipped: skippedLines(plan.skipped) } };
    } catch (error) {
      planned = { fault: (error as Error).message };
    }
    const images = files.filter(({ isReadable }) => isReadable).map(({ file }) => file);
    const stacks = (await readNight(choices.output))?.stacks ?? [];
    const { plan, fault } = planned;
    this.#change({ choices, command: commandFor(choices, images), files, plan, fault, stacks });
    if (!hasSameFiles) this.#change({ warnings: [], runs: this.view.runs + 1 });
  }

  #change(changes: Partial<View>): void {
    this.view = { ...this.view, ...changes, revision: this.view.revision + 1 };
  }

  #inTurn(job: () => void | Promise<void>): Promise<void> {
    const checked = (): void | Promise<void> => {
      if (this.#run) throw new Error('rbf is stacking. Wait for it to end, or press Stop.');
      return job();
    };
    const done = this.#run ? Promise.resolve().then(checked) : this.#last.then(checked);
    if (!this.#run) this.#last = done.catch(() => undefined);
    return done;
  }
}
