import type { View } from '../objects/window.ts';
import { ProcessInstance } from './process.ts';

type Step = ProcessInstance & { executeGlobal?(): boolean; executeOn?(view: View): boolean };

/** Processes that run one after the other, until one fails. */
export class ProcessContainer extends ProcessInstance {
  #steps: Step[] = [];

  override processId(): string {
    return 'ProcessContainer';
  }

  get length(): number {
    return this.#steps.length;
  }

  at(index: number): ProcessInstance {
    return this.#steps[index];
  }

  /** Keeps a copy, so a script may change the instance and add it again. */
  add(process: ProcessInstance): void {
    const copy = new (process.constructor as new () => Step)();
    copy.assign(process);
    this.#steps.push(copy);
  }

  override assign(other: this): void {
    super.assign(other);
    this.#steps = [...other.#steps];
  }

  executeGlobal(): boolean {
    return this.#steps.every((step) => step.executeGlobal?.());
  }

  executeOn(...[view]: [view: View, swapFile?: boolean]): boolean {
    return this.#steps.every((step) => {
      if (!step.executeOn) throw new Error(`${step.processId()} works on files, not on a view. Use executeGlobal().`);
      return step.executeOn(view);
    });
  }
}
