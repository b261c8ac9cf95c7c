/** The tasks that are mostly JavaScript, which every thread has to compile and tune for itself. */
const SLOW_TO_WARM = ['measureStars', 'measureLevels', 'surveyFrames', 'fitFrame', 'learnLens'];
/** About what that costs, in milliseconds of one core, and as much again for the tasks that it holds up. */
const WARMING_COST = 3000;

/**
 * Keeps the tasks that are slow to warm on the threads that have run them, and the other tasks off those threads.
 * Another thread is warmed once cores have stood idle for want of one as long as that would delay the whole pool.
 */
export class Affinity<Thread> {
  readonly #warm = new Set<Thread>();
  readonly #patience: number;
  /** In milliseconds of one core, which no new warm thread has made up for yet. */
  #wasted = 0;
  #starved = { cores: 0, since: 0 };

  constructor(threads: number) {
    this.#patience = WARMING_COST / threads;
  }

  /** Whether a task had better wait for a busy thread than start on an idle one. */
  shouldWait(task: string, idle: readonly Thread[]): boolean {
    if (!SLOW_TO_WARM.includes(task) || idle.some((thread) => this.#warm.has(thread))) return false;
    return this.#warm.size > 0 && this.#wasted < this.#patience;
  }

  /** Says how many cores from `now` on have nothing to do but tasks that wait for a warm thread. */
  noteStarved(cores: number, now: number): void {
    this.#wasted += this.#starved.cores * (now - this.#starved.since);
    this.#starved = { cores, since: now };
  }

  /** An idle thread of the task's own kind. For want of one: none if another `mayStart`, and else any. */
  prefer(task: string, idle: readonly Thread[], mayStart: boolean): Thread | undefined {
    const isSlow = SLOW_TO_WARM.includes(task);
    const alike = idle.find((thread) => this.#warm.has(thread) === isSlow);
    return alike ?? (mayStart && !isSlow ? undefined : idle.at(-1));
  }

  note(task: string, thread: Thread): void {
    if (!SLOW_TO_WARM.includes(task) || this.#warm.has(thread)) return;
    this.#wasted = Math.max(0, this.#wasted - this.#patience);
    this.#warm.add(thread);
  }

  forget(thread: Thread): void {
    this.#warm.delete(thread);
  }
}
