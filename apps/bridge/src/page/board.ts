import { randomUUID } from 'node:crypto';
import { basename } from 'node:path';
import { byStack, stackId, type Stacks } from '../watch/stacks.ts';
import type { Entry, State } from '../watch/state.ts';
import type { FrameView, LiveView } from './protocol.ts';

/** The state of a watcher as the live page shows it. */
export class Board {
  readonly #state: State;
  readonly #stacks: Stacks;
  /** Random, so that a page which stayed open notices a restart. */
  revision: string = randomUUID();

  constructor(state: State, stacks: Stacks) {
    this.#state = state;
    this.#stacks = stacks;
  }

  touch(): void {
    this.revision = randomUUID();
  }

  view(): LiveView {
    const stacks = [...byStack(this.#state)].map(([id, entries]) => ({
      id,
      target: entries[0].target.replaceAll('_', ' '),
      filter: entries[0].group.replaceAll('_', ' '),
      picture: this.#stacks.find(id)?.published,
      frames: entries.flatMap(frameView),
    }));
    const latest = this.#state.frames.at(-1);
    return { revision: this.revision, stacks, latest: latest && stackId(latest) };
  }

  previewPath(id: string): string | undefined {
    return this.#stacks.find(id)?.paths.preview;
  }
}

function frameView({ file, time, outcome }: Entry): FrameView[] {
  if (!outcome) return [];
  const { status, stars, fwhm } = outcome;
  const common = { label: basename(file), time: time === undefined ? time : Date.parse(time), status, stars, fwhm };
  if (outcome.status === 'refused') return [{ ...common, reason: outcome.reason }];
  const { pairs, expectedError, shift } = outcome;
  return [{ ...common, ...(status === 'registered' && { fit: { pairs, expectedError, shift } }) }];
}
