import type { MeasuredFrame, Registrar } from '@rbf/register';
import { engineOf, type Survey, type Tasks } from '@rbf/register/internal';
import type { WatchOptions } from './options.ts';
import type { Entry } from './state.ts';

/** A survey sees the reference and this many frames. It is renewed with each of the first so many, and then once in as many. */
const SAMPLE_SIZE = 8;

/** Keeps each target's survey as the night grows. It follows from the state alone, so a restart finds the same. */
export class Surveys {
  readonly #registrar: Registrar;
  readonly #options: WatchOptions;
  readonly #measure: (file: string) => Promise<MeasuredFrame | undefined>;
  /** The stars of the latest frames, by their files and stamps, oldest first. */
  readonly #recent = new Map<string, MeasuredFrame | undefined>();
  readonly #latest = new WeakMap<MeasuredFrame, { sample: string; survey: Survey }>();

  constructor(
    registrar: Registrar,
    options: WatchOptions,
    measure: (file: string) => Promise<MeasuredFrame | undefined>,
  ) {
    this.#registrar = registrar;
    this.#options = options;
    this.#measure = measure;
  }

  /** Spares a frame a second search for its stars. */
  remember(entry: Entry, frame: MeasuredFrame | undefined): void {
    this.#recent.set(keyOf(entry), frame);
    for (const key of [...this.#recent.keys()].slice(0, -3 * SAMPLE_SIZE)) this.#recent.delete(key);
  }

  /** `others` are the target's frames but the reference, in the order of their arrival. */
  async around(reference: MeasuredFrame, others: readonly Entry[]): Promise<Survey> {
    const entries = sampleOf(others);
    const sample = entries.map(keyOf).join('\n');
    const known = this.#latest.get(reference);
    if (known?.sample === sample) return known.survey;
    const survey = (await this.#survey([reference, ...(await this.#starsOf(entries))], 0)) ?? { reference };
    this.#latest.set(reference, { sample, survey });
    return survey;
  }

  /** The frame that would make the best reference among the latest of these. */
  async choose(frames: readonly Entry[]): Promise<[Entry, MeasuredFrame] | undefined> {
    const reference = (await this.#survey(await this.#starsOf(frames.slice(-SAMPLE_SIZE - 1))))?.reference;
    const entry = frames.find(({ file }) => file === reference?.file);
    return entry && reference && [entry, reference];
  }

  #survey(sample: MeasuredFrame[], given?: number): Promise<Survey | undefined> {
    return engineOf(this.#registrar).workers.runner<Tasks>(this.#options.signal)('surveyFrames', sample, given);
  }

  async #starsOf(entries: readonly Entry[]): Promise<MeasuredFrame[]> {
    const frames: MeasuredFrame[] = [];
    for (const entry of entries) {
      if (!this.#recent.has(keyOf(entry))) this.remember(entry, await this.#measure(entry.file));
      const frame = this.#recent.get(keyOf(entry));
      if (frame) frames.push(frame);
    }
    return frames;
  }
}

function sampleOf(entries: readonly Entry[]): Entry[] {
  const end = entries.length < SAMPLE_SIZE ? entries.length : entries.length - (entries.length % SAMPLE_SIZE);
  return entries.slice(Math.max(0, end - SAMPLE_SIZE), end);
}

function keyOf({ file, stamp }: Entry): string {
  return `${stamp} ${file}`;
}
