import { pickOptions } from '@rbf/core/internal';
import { FileError } from '@rbf/io';
import type { MeasuredFrame, Registrar } from '@rbf/register';
import { isUnusual, LEAST_STARS, outshines, STAR_OPTIONS, type Survey } from '@rbf/register/internal';
import { stampOf } from './files.ts';
import { isSameName } from './names.ts';
import type { WatchOptions } from './options.ts';
import { type Entry, imageOf, isRegistered, type State, type Target } from './state.ts';
import { Surveys } from './surveys.ts';

/** With more frames than this, a target keeps its reference: people may be using the results. */
const MOST_FRAMES_TO_REDO = 20;
/** The numbers of frames at which a survey can first find defects, and at which it has a whole sample. */
const SECOND_THOUGHTS = [3, 9];
/** A frame with this many stars, or half the reference's, shows a clear sky even if it does not match. */
const CLEAR_SKY_STARS = 50;
/** How many of the latest unmatched frames a new one is compared with. */
const ALLIES_TRIED = 3;

/** Keeps each target's reference as the night grows, by the survey's judgement of the frames. */
export class References {
  readonly surveys: Surveys;
  readonly #state: State;
  readonly #registrar: Registrar;
  readonly #options: WatchOptions;
  readonly #loaded = new Map<Target, MeasuredFrame>();

  constructor(state: State, registrar: Registrar, options: WatchOptions) {
    this.#state = state;
    this.#registrar = registrar;
    this.#options = options;
    this.surveys = new Surveys(registrar, options, (file) => this.measure(file));
  }

  /** Makes `entry` the reference. The target's frames then wait to be registered again. */
  appoint(target: Target, entry: Entry, frame: MeasuredFrame): void {
    target.reference = this.#state.frames.indexOf(entry);
    this.#loaded.set(target, frame);
    for (const each of this.#framesOf(target))
      if ((each.outcome?.stars ?? Infinity) >= LEAST_STARS) delete each.outcome;
  }

  /** If the original is gone, its registered copy has the same stars in the same places. */
  async of(target: Target): Promise<MeasuredFrame | undefined> {
    if (target.reference === undefined || this.#loaded.has(target)) return this.#loaded.get(target);
    const entry = this.#state.frames[target.reference];
    const file = (await stampOf(entry.file)) === entry.stamp ? entry.file : imageOf(this.#options.output, entry);
    const frame = await this.measure(file ?? entry.file);
    if (frame) this.#loaded.set(target, frame);
    return frame;
  }

  /** Among the fields of this name, the first that shares stars with the frame, or else the one that was last used. */
  async findTarget(name: string, frame: MeasuredFrame): Promise<Target | undefined> {
    const usable: Target[] = [];
    for (const target of this.#state.targets.filter((each) => isSameName(each.name, name))) {
      if (target.reference === undefined || (await this.of(target))) usable.push(target);
    }
    for (const target of usable.length > 1 ? usable : []) {
      if (await this.#overlaps(await this.of(target), frame)) return target;
    }
    const latest = this.#state.frames.findLast((entry) => usable.some(({ folder }) => folder === entry.target));
    return usable.find(({ folder }) => folder === latest?.target);
  }

  /** Whether a frame should become the reference: as the first with stars, or as far better than a poor one. */
  async isDue(target: Target, entry: Entry, frame: MeasuredFrame): Promise<boolean> {
    const reference = await this.of(target);
    if (target.reference === undefined || !reference) return frame.stars.count >= LEAST_STARS;
    const current = this.#state.frames[target.reference];
    if (current === entry) return true;
    const isBetter = entry.group === current.group && outshines(frame.stars, reference.stars);
    const registered = this.#framesOf(target).filter(isRegistered).length;
    return isBetter && registered <= MOST_FRAMES_TO_REDO && (registered <= 1 || this.#overlaps(reference, frame));
  }

  /** What the target's frames share. Undefined while it has no reference. */
  async surveyOf(target: Target): Promise<Survey | undefined> {
    const reference = await this.of(target);
    const others = this.#framesOf(target).filter((entry) => entry !== this.#state.frames[target.reference ?? -1]);
    return reference && this.surveys.around(reference, others);
  }

  /** A sound frame to replace a reference that later ones have shown to be doubled, trailed, defocused or binned. */
  async findSounder(target: Target): Promise<[Entry, MeasuredFrame] | undefined> {
    const frames = this.#framesOf(target);
    const survey = frames.filter(isRegistered).length <= MOST_FRAMES_TO_REDO && (await this.surveyOf(target));
    const best = survey && isUnusual(survey) ? await this.surveys.choose(frames) : undefined;
    return best?.[0] === this.#state.frames[target.reference ?? -1] ? undefined : best;
  }

  /** The first frames were judged without a survey. Once one finds trouble, they wait to be registered again. */
  async redoFirstFrames(target: Target): Promise<void> {
    const frames = this.#framesOf(target);
    if (!SECOND_THOUGHTS.includes(frames.length) || !(await this.surveyOf(target))?.defects) return;
    for (const each of frames) if ((each.outcome?.stars ?? 0) >= LEAST_STARS) delete each.outcome;
  }

  /** Whether no frame has matched the reference yet. */
  isUnconfirmed(target: Target): boolean {
    return this.#framesOf(target).filter(isRegistered).length <= 1;
  }

  /** An earlier frame that matches this one while neither matches the reference. Two such show another field. */
  async findAlly(target: Target, entry: Entry, frame: MeasuredFrame): Promise<[Entry, MeasuredFrame] | undefined> {
    const least = Math.min(CLEAR_SKY_STARS, ((await this.of(target))?.stars.count ?? 0) / 2);
    const isStray = ({ outcome }: Entry): boolean =>
      outcome?.status === 'refused' &&
      (outcome.code === 'no-common-stars' || outcome.code === 'only-still-sources') &&
      (outcome.stars ?? 0) >= least;
    const others = isStray(entry) ? this.#framesOf(target).filter((each) => each !== entry && isStray(each)) : [];
    for (const other of others.slice(-ALLIES_TRIED).reverse()) {
      const measured = await this.measure(other.file);
      if (measured && (await this.#overlaps(measured, frame))) return [other, measured];
    }
    return undefined;
  }

  #framesOf({ folder }: Target): Entry[] {
    return this.#state.frames.filter((entry) => entry.target === folder);
  }

  async #overlaps(first: MeasuredFrame | undefined, second: MeasuredFrame): Promise<boolean> {
    return first !== undefined && this.#registrar.overlaps(first, second, { signal: this.#options.signal });
  }

  /** Undefined if the file cannot be read. */
  measure(file: string): Promise<MeasuredFrame | undefined> {
    return this.#registrar.measure(file, pickOptions(this.#options, STAR_OPTIONS)).catch((error: unknown) => {
      if (error instanceof FileError && error.path === file) return undefined;
      throw error;
    });
  }
}
