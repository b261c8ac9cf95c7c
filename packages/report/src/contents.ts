import { createHash } from 'node:crypto';
import type { Image } from '@rbf/core';
import type { ReadOptions } from '@rbf/io';
import type { FrameRecord, RegisteredRecord } from '@rbf/register';
import { Cropper } from './crops/cropper.ts';
import { dataBlock, KEY_DIGITS } from './document.ts';
import { type Fitted, hasCrops, prepareFit } from './drawings.ts';
import { byPriority } from './priority.ts';
import type { Row } from './protocol.ts';
import { describeSession } from './rows.ts';
import type { NightView } from './stacks/protocol.ts';

/** In bytes. With the table of 1,000 frames they come to under 20 MB. */
const ROOM = { drawings: 10e6, crops: 8e6 };
/** More frames than anyone blinks, and about as many as there is room for. A stack's pictures need most of that room. */
const MOST_CROPPED = { registered: 100, stacked: 20 };
/** About 50 MB of memory. In a longer session, reading some of the chosen frames again is a small share of the run. */
const MOST_PREPARED = 500;

const LEFT_OUT = 'They were left out to keep this page small.';
const PANEL = 'It is a panel that reaches beyond the reference. The maps show its seams with its neighbours.';
const DAMAGED = 'Its .rbf.json holds no details, or damaged ones. Delete that file and register the frame again.';

/** The page as it is filled: blocks of data, and what each row is to say about them. */
interface Filling {
  readonly blocks: string[];
  readonly remarks: Map<string, Pick<Row, 'noDrawings' | 'noCrops' | 'cropKey'>>;
}

/** Decides what goes into the page, within the room that there is. */
export class Contents {
  readonly #earlier: ReadonlyMap<string, string>;
  readonly #cropper: Cropper;
  readonly #prepared = new Map<string, Fitted>();

  /** The `earlier` page's crops serve again, so they outlive the inputs and a resumed run reads nothing. */
  constructor(earlier: ReadonlyMap<string, string>, options: Pick<ReadOptions, 'serByteOrder'>) {
    this.#earlier = earlier;
    this.#cropper = new Cropper(options);
  }

  /** Does a frame's share of the work while its pixels are at hand and the other frames are still under way. */
  prepare(record: RegisteredRecord, frame: Image): void {
    if (record.status === 'reference') return this.#cropper.keepReference(record.reference, frame);
    const key = keyOf(record);
    const fitted = this.#prepared.size < MOST_PREPARED && !this.#prepared.has(key) && prepareFit(record);
    if (!fitted) return;
    this.#prepared.set(key, fitted);
    if (!this.#earlier.has(key) && hasCrops(fitted)) this.#cropper.keep(fitted, frame);
  }

  /** The blocks of data, and why any crops could not be cut. */
  async gather(records: readonly FrameRecord[], night?: NightView): Promise<{ blocks: string[]; faults: string[] }> {
    const filling: Filling = { blocks: [], remarks: new Map() };
    const most = night ? MOST_CROPPED.stacked : MOST_CROPPED.registered;
    const faults = await this.#addCrops(filling, this.#addDrawings(filling, records).slice(0, most));
    const session = await describeSession(records, night);
    const frames = session.frames.map((row, index) => ({ ...row, ...filling.remarks.get(records[index].name) }));
    return { blocks: [dataBlock('session', { ...session, frames }), ...filling.blocks], faults };
  }

  /** Returns the frames that got drawings and can have crops, the most deserving first. */
  #addDrawings({ blocks, remarks }: Filling, records: readonly FrameRecord[]): Fitted[] {
    const places = new Map(records.map((record, index) => [record, index]));
    const drawn: Fitted[] = [];
    let room = ROOM.drawings;
    for (const record of byPriority(records.filter((each): each is RegisteredRecord => each.status === 'registered'))) {
      const fitted = room > 0 && (this.#prepared.get(keyOf(record)) ?? prepareFit(record));
      remarks.set(record.name, fitted ? { noCrops: LEFT_OUT } : { noDrawings: room > 0 ? DAMAGED : LEFT_OUT });
      if (!fitted) continue;
      const block = dataBlock(`drawings-${places.get(record)}`, fitted.drawings);
      room -= block.length;
      blocks.push(block);
      if (hasCrops(fitted)) drawn.push(fitted);
      else remarks.set(record.name, { noCrops: PANEL });
    }
    return drawn;
  }

  async #addCrops({ blocks, remarks }: Filling, chosen: readonly Fitted[]): Promise<string[]> {
    const fresh = await this.#cropper.cut(chosen.filter(({ record }) => !this.#earlier.has(keyOf(record))));
    let room = ROOM.crops;
    for (const fitted of chosen) {
      const [cropKey, crops] = [keyOf(fitted.record), fresh.get(fitted)];
      if (typeof crops === 'string') {
        remarks.set(fitted.record.name, { noCrops: crops });
      } else if (room > 0) {
        const block = this.#earlier.get(cropKey) ?? dataBlock(`crops-${cropKey}`, crops);
        room -= block.length;
        blocks.push(block);
        remarks.set(fitted.record.name, { cropKey });
      }
    }
    return [...fresh.values()].filter((crops) => typeof crops === 'string');
  }
}

/** The same for as long as the frame, the reference and the fit are. */
function keyOf({ name, keys, shift, expectedError }: RegisteredRecord): string {
  const facts = JSON.stringify([name, keys.fit, shift, expectedError]);
  return createHash('sha256').update(facts).digest('hex').slice(0, KEY_DIGITS);
}
