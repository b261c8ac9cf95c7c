import { prepareFolder } from '@rbf/io/internal';
import { startReport } from '@rbf/report';
import { type StackEvent, stackNight } from '@rbf/stack';
import { COMBINING_SHARE } from '@rbf/stack/internal';
import { saveChoices, stackOptions } from './choices.ts';
import type { Choices, Progress } from './protocol.ts';

/** One press of Stack. It goes on whether or not a page is watching. */
export class Run {
  /** With what there is to say beyond the plan's warnings. */
  readonly ended: Promise<string[]>;
  progress: Progress = { step: 'masters', done: 0, total: 0 };
  readonly #stopper = new AbortController();
  /** When the step told its first progress, and how far it was then: frames that an earlier run has done come at once. */
  #start = { time: 0, done: 0 };

  constructor(choices: Choices, threads?: number) {
    this.ended = this.#stack(choices, threads);
  }

  stop(): void {
    this.#stopper.abort();
  }

  async #stack(choices: Choices, threads?: number): Promise<string[]> {
    await prepareFolder(choices.output);
    await saveChoices(choices);
    const report = await startReport(choices.output);
    const { plan, records, stacks, warnings } = await stackNight(choices.inputs, {
      ...stackOptions(choices),
      threads,
      previews: true,
      signal: this.#stopper.signal,
      onFrame: report.onFrame,
      onEvent: (event) => this.#follow(event),
    });
    this.progress = { step: 'report', done: 0, total: 0 };
    const page = await report.write(records, stacks);
    return [...warnings.slice(plan.warnings.length), ...page.warnings];
  }

  #follow(event: StackEvent): void {
    if (event.type !== 'progress') return;
    const { step, done, total } = event;
    const time = performance.now() / 1000;
    if (step !== this.progress.step || done < this.progress.done || !this.#start.time) this.#start = { time, done };
    const pace = (time - this.#start.time) / (done - this.#start.done);
    const left = total - done + (step === 'fit' ? COMBINING_SHARE * total : 0);
    // The masters' pace says nothing about the lights'.
    this.progress = {
      step,
      done,
      total,
      secondsLeft: step !== 'masters' && pace > 0 && pace < Infinity ? pace * left : undefined,
    };
  }
}
