import { existsSync } from 'node:fs';
import { readFile, rm } from 'node:fs/promises';
import { basename, join } from 'node:path';
import { areSameExposure } from '@rbf/io/internal';
import type { FrameResult, MeasuredFrame, RegisteredRecord, Registrar } from '@rbf/register';
import { engineOf, LEAST_STARS, rankReferences, registerFrame, withOptics } from '@rbf/register/internal';
import { addEntry, addTarget, findRewritten, findSame, headerText, moveEntry, outcomeOf } from './entries.ts';
import type { Arrival } from './inbox.ts';
import { Lenses } from './lens.ts';
import { notify, type WatchOptions } from './options.ts';
import { References } from './references.ts';
import { type Entry, folderOf, saveState, type State, type Target } from './state.ts';

/**
 * Takes frames into the state and registers them. A frame's files are written before the state mentions them, and a
 * change of reference is saved before any file changes, so whatever a kill interrupts is finished by the next start.
 */
export class Night {
  readonly #state: State;
  readonly #registrar: Registrar;
  readonly #options: WatchOptions;
  readonly #references: References;
  readonly #lenses: Lenses;

  constructor(state: State, registrar: Registrar, options: WatchOptions) {
    this.#state = state;
    this.#registrar = registrar;
    this.#options = options;
    this.#references = new References(state, registrar, options);
    this.#lenses = new Lenses(state, registrar, options);
  }

  /** Whether this exposure has been seen before. If so, its new name or stamp is noted. */
  async recognise(arrival: Arrival): Promise<boolean> {
    const entry = findSame(this.#state, arrival);
    if (!entry || hadTrouble(entry)) return false;
    if (entry.file !== arrival.file && existsSync(entry.file)) {
      // A few bytes were alike, as they are in two blank frames.
      if (!(await areSameExposure(entry.file, arrival.file))) return false;
      notify(this.#options, `Skipped ${arrival.file}: the same exposure as ${entry.file}.`);
      return true;
    }
    if (entry.file !== arrival.file) notify(this.#options, `Skipped ${arrival.file}: it was ${entry.file} before.`);
    Object.assign(entry, arrival);
    await this.#save();
    return true;
  }

  async add(arrival: Arrival, frame: MeasuredFrame): Promise<void> {
    let entry = findRewritten(this.#state, arrival);
    if (entry) {
      Object.assign(entry, arrival, { outcome: undefined });
      await this.#save();
    } else {
      const name = headerText(frame.info, 'OBJECT');
      const target = (await this.#references.findTarget(name, frame)) ?? addTarget(this.#state, name);
      entry = addEntry(this.#state, target, arrival, frame.info);
    }
    const target = this.#targetOf(entry);
    this.#references.surveys.remember(entry, frame);
    if (await this.#references.isDue(target, entry, frame)) await this.#appoint(target, entry, frame);
    const sounder = await this.#references.findSounder(target);
    if (sounder) await this.#appoint(target, ...sounder);
    await this.#references.redoFirstFrames(target);
    await this.#registerWaiting(frame);
    await this.#heedStrays(entry, frame);
  }

  /** Does what an earlier run left undone. */
  async resume(): Promise<void> {
    await this.#registerWaiting();
    const last = this.#state.frames.at(-1);
    const frame = last?.outcome?.status === 'refused' ? await this.#references.measure(last.file) : undefined;
    if (last && frame) await this.#heedStrays(last, frame);
  }

  /** Two frames that match only each other replace a reference that nothing has matched, or else begin a target. */
  async #heedStrays(entry: Entry, frame: MeasuredFrame): Promise<void> {
    const target = this.#targetOf(entry);
    const ally = await this.#references.findAlly(target, entry, frame);
    if (!ally) return;
    const isReplaced = this.#references.isUnconfirmed(target);
    const field = isReplaced ? target : await this.#splitOff(target, [ally[0], entry]);
    const [best] = rankReferences([ally[1], frame]);
    await this.#appoint(field, ...(best === 0 ? ally : ([entry, frame] as const)));
    await this.#registerWaiting(frame);
  }

  /** `measured` spares one of them a second search for its stars. */
  async #registerWaiting(measured?: MeasuredFrame): Promise<void> {
    for (const entry of this.#state.frames.filter(({ outcome }) => !outcome)) {
      const result = await this.#register(entry, measured?.file === entry.file ? measured : undefined);
      entry.outcome = outcomeOf(result.record);
      if (hadTrouble(entry)) entry.stamp = '';
      await this.#save();
      this.#options.onEvent?.({ type: 'frame', ...result });
    }
  }

  async #register(entry: Entry, frame: MeasuredFrame | undefined): Promise<FrameResult> {
    const survey = await this.#references.surveyOf(this.#targetOf(entry));
    if (!survey) return { record: withoutReference(entry, frame), resumed: false };
    const output = folderOf(this.#options.output, entry);
    const options = { ...this.#options, output, name: entry.name, neighbours: await this.#neighbours(entry) };
    const optics = await this.#lenses.for(entry, survey.reference.key);
    return registerFrame(engineOf(this.#registrar), frame ?? { file: entry.file }, withOptics(survey, optics), options);
  }

  /** The frame before, which shows where to look when the field has drifted far from the reference. */
  async #neighbours(entry: Entry): Promise<RegisteredRecord[]> {
    const { frames } = this.#state;
    const before = frames
      .slice(0, frames.indexOf(entry))
      .findLast(({ target, outcome }) => target === entry.target && outcome?.status === 'registered');
    if (!before) return [];
    return readFile(join(folderOf(this.#options.output, before), `${before.name}.rbf.json`), 'utf8')
      .then((text) => [JSON.parse(text) as RegisteredRecord])
      .catch(() => []);
  }

  async #appoint(target: Target, entry: Entry, frame: MeasuredFrame): Promise<void> {
    const again = target.reference === undefined ? '' : ' in place of a poor one. Earlier frames are registered again';
    this.#references.appoint(target, entry, frame);
    await this.#save();
    notify(this.#options, `${basename(entry.file)} is the reference of ${target.folder}${again}.`);
  }

  async #splitOff(target: Target, entries: readonly Entry[]): Promise<Target> {
    const field = addTarget(this.#state, target.name);
    for (const entry of entries) {
      await rm(join(folderOf(this.#options.output, entry), `${entry.name}.refused.json`), { force: true });
      moveEntry(this.#state, entry, field);
    }
    notify(this.#options, `Two frames match each other but not ${target.folder}, so they begin ${field.folder}.`);
    return field;
  }

  #targetOf(entry: Entry): Target {
    return this.#state.targets.find(({ folder }) => folder === entry.target) as Target;
  }

  #save(): Promise<void> {
    return saveState(this.#options.output, this.#state);
  }
}

/** A refusal that says nothing of the frame itself, so the next start tries it again. */
function hadTrouble({ outcome }: Entry): boolean {
  return outcome?.status === 'refused' && ['unreadable', 'incomplete', 'failed'].includes(outcome.code);
}

function withoutReference({ file, name, time }: Entry, frame: MeasuredFrame | undefined): FrameResult['record'] {
  const stars = frame?.stars.count;
  const refusal =
    stars === undefined
      ? {
          code: 'unreadable' as const,
          reason: "Its target's reference cannot be read. Put that back, and start again.",
        }
      : {
          code: 'too-few-stars' as const,
          reason: `It has ${stars} of the ${LEAST_STARS} stars that a reference needs. Cloud, or a closed cover?`,
        };
  const reference = { file, width: frame?.info.width ?? 0, height: frame?.info.height ?? 0 };
  return { version: 1, status: 'refused', file, name, time, stars, reference, warnings: [], ...refusal };
}
