import type { Registrar } from '@rbf/register';
import {
  engineOf,
  keepLens,
  lensSample,
  type Optics,
  peekRecord,
  readLens,
  recordPaths,
  type Tasks,
} from '@rbf/register/internal';
import { notify, type WatchOptions } from './options.ts';
import { type Entry, folderOf, type State } from './state.ts';

/** The lens is learnt again whenever a target's registered frames have grown by this factor. */
const GROWTH = 1.4;

/** Each target's lens, from the frames before the one at hand. It depends on those alone, so a restart changes nothing. */
export class Lenses {
  readonly #state: State;
  readonly #registrar: Registrar;
  readonly #options: WatchOptions;
  readonly #known = new Map<string, { readonly key: string; readonly optics?: Optics; readonly objection?: string }>();

  constructor(state: State, registrar: Registrar, options: WatchOptions) {
    this.#state = state;
    this.#registrar = registrar;
    this.#options = options;
  }

  async for(entry: Entry, referenceKey: string): Promise<Optics | undefined> {
    const { frames } = this.#state;
    const { lens } = this.#options;
    const before = frames
      .slice(0, frames.indexOf(entry))
      .filter(({ target, outcome }) => target === entry.target && outcome?.status === 'registered');
    let count = 0;
    while (Math.floor(GROWTH * count) + 1 <= before.length) count = Math.floor(GROWTH * count) + 1;
    const [key, known] = [`${referenceKey} ${count}`, this.#known.get(entry.target)];
    if (known?.key === key) return known.optics;

    const output = folderOf(this.#options.output, entry);
    const saved = await Promise.all(
      lensSample(count).map((at) => peekRecord(recordPaths(output, before[at].name).model)),
    );
    const records = saved.flatMap((record) => (record && record.status !== 'refused' ? [record] : []));
    const given = lens === undefined ? undefined : await readLens(lens);
    const run = engineOf(this.#registrar).workers.runner<Tasks>(undefined);
    const { optics, objection } =
      records.length > 0 ? await run('learnLens', records, given) : { optics: given, objection: undefined };
    if (objection && !known?.objection)
      notify(this.#options, `${lens} is not used for ${entry.target}: it ${objection}`);
    if (records.length > 0) await keepLens(optics, { output, lens });
    this.#known.set(entry.target, { key, optics, objection });
    return optics;
  }
}
