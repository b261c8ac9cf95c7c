/** A value with undo and redo. */
export class History<T> {
  #past: T[] = [];
  #future: T[] = [];
  #present: T;
  #gesture: string | undefined;

  constructor(first: T) {
    this.#present = first;
  }

  get present(): T {
    return this.#present;
  }

  get canUndo(): boolean {
    return this.#past.length > 0;
  }

  get canRedo(): boolean {
    return this.#future.length > 0;
  }

  /** Changes that follow each other under one `gesture`, such as the steps of a drag, are undone as one. */
  change(value: T, gesture?: string): void {
    if (gesture === undefined || gesture !== this.#gesture) this.#past.push(this.#present);
    this.#future = [];
    this.#present = value;
    this.#gesture = gesture;
  }

  endGesture(): void {
    this.#gesture = undefined;
  }

  undo(): void {
    this.#step(this.#past, this.#future);
  }

  redo(): void {
    this.#step(this.#future, this.#past);
  }

  #step(from: T[], to: T[]): void {
    const value = from.pop();
    if (value === undefined) return;
    to.push(this.#present);
    this.#present = value;
    this.endGesture();
  }
}
