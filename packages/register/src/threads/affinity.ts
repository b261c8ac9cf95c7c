/** The tasks that are mostly JavaScript, which every thread has to compile and tune for itself at about half a second each. */
const SLOW_TO_WARM = ['measureStars', 'fitFrame'];
/** After this many runs for each thread that has run a task, the session is long enough to repay warming another. */
const RUNS_TO_REPAY = 16;
/** With this many runs waiting for each such thread, they are the bottleneck. */
const LONGEST_LINE = 3;

/** Keeps the tasks that are slow to warm on the threads that have run them, while other threads do the rest. */
export class Affinity<Thread> {
  readonly #tasks = new Map(SLOW_TO_WARM.map((task) => [task, { runs: 0, threads: new Set<Thread>() }]));

  /** Whether a task had better wait for a busy thread than start on an idle one. `waiting` counts its like in the queue. */
  shouldWait(task: string, idle: readonly Thread[], waiting: number): boolean {
    const { runs = 0, threads = new Set() } = this.#tasks.get(task) ?? {};
    const isShort = runs < RUNS_TO_REPAY * threads.size && waiting < LONGEST_LINE * threads.size;
    return isShort && !idle.some((thread) => threads.has(thread));
  }

  /** The idle thread that has run the task, or else one that has run none of them. */
  prefer(task: string, idle: readonly Thread[]): Thread | undefined {
    const all = [...this.#tasks.values()];
    return (
      idle.find((thread) => this.#tasks.get(task)?.threads.has(thread)) ??
      idle.find((thread) => !all.some(({ threads }) => threads.has(thread))) ??
      idle.at(-1)
    );
  }

  note(task: string, thread: Thread): void {
    const known = this.#tasks.get(task);
    if (!known) return;
    known.runs++;
    known.threads.add(thread);
  }

  forget(thread: Thread): void {
    for (const { threads } of this.#tasks.values()) threads.delete(thread);
  }
}
