/** The tasks that are mostly JavaScript, which every thread has to compile and tune for itself at about two seconds in all. */
const SLOW_TO_WARM = ['measureStars', 'surveyFrames', 'fitFrame', 'learnLens'];
/** After this many runs for each warm thread, the session is long enough to repay warming another. */
const RUNS_TO_REPAY = 100;
/** With this many runs waiting for each warm thread, those are the bottleneck. */
const LONGEST_LINE = 3;

/** Keeps the tasks that are slow to warm on the threads that have run them, and the other tasks off those threads. */
export class Affinity<Thread> {
  readonly #warm = new Set<Thread>();
  #runs = 0;

  /** Whether a task had better wait for a busy thread than start on an idle one. `queue` holds all that wait. */
  shouldWait(task: string, idle: readonly Thread[], queue: readonly { readonly task: string }[]): boolean {
    if (!SLOW_TO_WARM.includes(task) || idle.some((thread) => this.#warm.has(thread))) return false;
    const waiting = queue.filter((job) => SLOW_TO_WARM.includes(job.task)).length;
    return this.#runs < RUNS_TO_REPAY * this.#warm.size && waiting < LONGEST_LINE * this.#warm.size;
  }

  /** An idle thread of the task's own kind. For want of one: none if another `mayStart`, and else any. */
  prefer(task: string, idle: readonly Thread[], mayStart: boolean): Thread | undefined {
    const isSlow = SLOW_TO_WARM.includes(task);
    const alike = idle.find((thread) => this.#warm.has(thread) === isSlow);
    return alike ?? (mayStart && !isSlow ? undefined : idle.at(-1));
  }

  note(task: string, thread: Thread): void {
    if (!SLOW_TO_WARM.includes(task)) return;
    this.#runs++;
    this.#warm.add(thread);
  }

  forget(thread: Thread): void {
    this.#warm.delete(thread);
  }
}
