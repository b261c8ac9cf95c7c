import { createRequire } from 'node:module';
import { availableParallelism } from 'node:os';
import { Worker } from 'node:worker_threads';
import { Affinity } from './affinity.ts';
import { type Reply, type Request, unpackError } from './messages.ts';

/** Calls one of a module's functions on a worker thread. Inputs and results are plain data. */
export type Run<Tasks> = <Name extends keyof Tasks & string>(
  task: Name,
  ...inputs: Tasks[Name] extends (...inputs: infer Inputs) => unknown ? Inputs : never
) => Promise<Tasks[Name] extends (...inputs: never) => infer Result ? Awaited<Result> : never>;

interface Job extends Request {
  readonly rank: number;
  readonly signal?: AbortSignal;
  resolve(result: never): void;
  reject(error: unknown): void;
}

/** Beyond the number of any runner. */
const LAST = 2 ** 40;
/** Left alone, each thread's young generation grows fourfold over a long session, and the dead arrays in it pile up. */
const HEAP = { maxYoungGenerationSizeMb: 12 };

/** Worker threads that take one task at a time. Idle ones do not keep the process alive. */
export class WorkerPool {
  /** How many tasks may compute at once. */
  readonly threads: number;
  /** How many may run. One more keeps the cores busy while a task waits for the disk, or for a warm thread. */
  readonly capacity: number;
  readonly #working = new Map<Worker, Job>();
  readonly #idle: Worker[] = [];
  readonly #queue: Job[] = [];
  readonly #affinity: Affinity<Worker>;
  #runners = 0;
  #closed = false;

  constructor(threads: number) {
    if (!Number.isInteger(threads) || threads < 1) {
      throw new RangeError(`The number of threads is ${threads}. It must be a whole number from 1 up.`);
    }
    this.threads = threads;
    this.capacity = threads > 1 ? threads + 1 : 1;
    this.#affinity = new Affinity(threads);
    // They start ahead of their first tasks, so that they load while the caller reads headers.
    while (this.#idle.length < Math.min(threads, availableParallelism())) this.#idle.push(this.#start());
  }

  /**
   * The tasks of an earlier runner go first, so that a frame which has begun is finished soon. But tasks whose
   * names end in `Band` go last: any thread can do one, so they fill the gaps between the tasks that must follow each other.
   */
  runner<Tasks>(signal?: AbortSignal, module?: string): Run<Tasks> {
    const turn = this.#runners++;
    return (task, ...inputs) =>
      new Promise<never>((resolve, reject) => {
        const rank = task.endsWith('Band') ? turn + LAST : turn;
        const place = this.#queue.findLastIndex((job) => job.rank <= rank) + 1;
        this.#queue.splice(place, 0, { module, task, inputs, rank, signal, resolve, reject });
        this.#dispatch();
      });
  }

  async close(): Promise<void> {
    this.#closed = true;
    this.#dispatch();
    // Idle threads end by themselves, since one may still be loading, where Node does not always survive a termination.
    const ended = this.#idle.splice(0).map((worker) => {
      worker.ref();
      worker.postMessage(null);
      return new Promise((resolve) => worker.once('exit', resolve));
    });
    await Promise.all([...ended, ...Array.from(this.#working.keys(), (worker) => worker.terminate())]);
  }

  #dispatch(): void {
    this.#affinity.noteStarved(0, performance.now());
    while (this.#closed || this.#working.size < this.capacity) {
      const freeCores = this.threads - [...this.#working.values()].filter(computes).length;
      const next = this.#queue.findIndex(
        (job) =>
          this.#closed || !((freeCores <= 0 && computes(job)) || this.#affinity.shouldWait(job.task, this.#idle)),
      );
      if (next < 0) {
        const idleCores = Math.max(0, this.threads - this.#working.size);
        return this.#affinity.noteStarved(Math.min(idleCores, this.#queue.length), performance.now());
      }
      const [job] = this.#queue.splice(next, 1);
      if (this.#closed) job.reject(closedError());
      else if (job.signal?.aborted) job.reject(job.signal.reason);
      else this.#assign(job, this.#affinity.prefer(job.task, this.#idle, this.#mayStart) ?? this.#start());
    }
  }

  get #mayStart(): boolean {
    return this.#working.size + this.#idle.length < this.capacity;
  }

  #assign(job: Job, worker: Worker): void {
    if (this.#idle.includes(worker)) this.#idle.splice(this.#idle.indexOf(worker), 1);
    this.#affinity.note(job.task, worker);
    this.#working.set(worker, job);
    worker.ref();
    try {
      worker.postMessage({ module: job.module, task: job.task, inputs: job.inputs } satisfies Request);
    } catch (error) {
      this.#release(worker)?.reject(error);
    }
  }

  #release(worker: Worker): Job | undefined {
    const job = this.#working.get(worker);
    this.#working.delete(worker);
    this.#idle.push(worker);
    worker.unref();
    return job;
  }

  #start(): Worker {
    // The host's own flags, such as a test runner's or --input-type, are not meant for our threads.
    const worker = new Worker(createRequire(import.meta.url).resolve('#worker'), {
      execArgv: [],
      resourceLimits: HEAP,
    });
    let failure: unknown;
    worker.on('message', (reply: Reply) => {
      const job = this.#release(worker);
      if ('error' in reply) job?.reject(unpackError(reply.error));
      else job?.resolve(reply.result as never);
      this.#dispatch();
    });
    worker.on('error', (error) => (failure = error));
    worker.on('exit', () => {
      const job = this.#working.get(worker);
      this.#working.delete(worker);
      this.#affinity.forget(worker);
      if (this.#idle.includes(worker)) this.#idle.splice(this.#idle.indexOf(worker), 1);
      job?.reject(this.#closed ? closedError() : (failure ?? new Error('A worker thread ended unexpectedly.')));
      this.#dispatch();
    });
    worker.unref();
    return worker;
  }
}

/** Tasks whose names begin with `read` or `write` may spend most of their time waiting. */
function computes({ task }: Job): boolean {
  return !/^(read|write)/.test(task);
}

function closedError(): Error {
  return new DOMException('The registrar was closed.', 'AbortError');
}
