import { existsSync } from 'node:fs';
import { join } from 'node:path';
import type { Image } from '@rbf/core';
import { writeFileAtomic } from '@rbf/io';
import { checkTarget, type FrameOptions, type FrameRecord, type RegisteredRecord } from '@rbf/register';
import { cropKeyOf, Cropper } from './crops/cropper.ts';
import { assemble, dataBlock, readEarlierCrops } from './document.ts';
import { describeDrawings, type Fitted, prepareFit } from './drawings.ts';
import { byPriority } from './priority.ts';
import type { Row } from './protocol.ts';
import { describeSession } from './rows.ts';

/** In bytes. With the table of 1,000 frames they come to under 20 MB. */
const ROOM = { drawings: 10e6, crops: 8e6 };
/** More frames than anyone blinks, and about as many as there is room for. */
const MOST_CROPPED = 100;

const LEFT_OUT = 'They were left out to keep this page small. Register fewer frames to see them.';
const DAMAGED = 'Its .rbf.json holds no details, or damaged ones. Delete that file and register the frame again.';

export type ReportOptions = Pick<FrameOptions, 'force' | 'serByteOrder'>;

/** A `report.html` in the making. */
export interface Report {
  /** Give it to `registerSession` as `onFrame`, and the crops are cut without reading the frames again. */
  readonly onFrame: (record: RegisteredRecord, frame: Image) => void;
  /** Writes the page, whole or not at all. An input that cannot be read only costs its crops, and gives a warning. */
  write(records: readonly FrameRecord[]): Promise<{ path: string; warnings: string[] }>;
}

/** The page as it is filled: blocks of data, and what each row is to say about them. */
interface Contents {
  readonly blocks: string[];
  readonly remarks: Map<FrameRecord, Pick<Row, 'noDrawings' | 'noCrops' | 'cropKey'>>;
}

/** Begins the report of an output folder. Rejects with a `FileError` if someone else's `report.html` is in the way. */
export async function startReport(folder: string, options: ReportOptions = {}): Promise<Report> {
  const path = join(folder, 'report.html');
  const ours = existsSync(path) ? await readEarlierCrops(path) : new Map<string, string>();
  if (!ours) await checkTarget(path, { force: options.force });
  const earlier = ours ?? new Map<string, string>();
  const cropper = new Cropper(options);
  return {
    onFrame(record, frame) {
      if (!earlier.has(cropKeyOf(record))) cropper.keep(record, frame);
    },
    async write(records) {
      const contents: Contents = { blocks: [], remarks: new Map() };
      const faults = await addCrops(contents, addDrawings(contents, records), earlier, cropper);
      const session = await describeSession(folder, records);
      const frames = session.frames.map((row, index) => ({ ...row, ...contents.remarks.get(records[index]) }));
      await writeFileAtomic(path, assemble([dataBlock('session', { ...session, frames }), ...contents.blocks]));
      const warning = `No crops for ${faults.length} ${faults.length === 1 ? 'frame' : 'frames'}. ${faults[0]}`;
      return { path, warnings: faults.length > 0 ? [warning] : [] };
    },
  };
}

/** Returns the frames that got drawings, the most deserving first. */
function addDrawings({ blocks, remarks }: Contents, records: readonly FrameRecord[]): Fitted[] {
  const places = new Map(records.map((record, index) => [record, index]));
  const drawn: Fitted[] = [];
  let room = ROOM.drawings;
  for (const record of byPriority(records.filter((each): each is RegisteredRecord => each.status === 'registered'))) {
    const fitted = room > 0 ? prepareFit(record) : undefined;
    remarks.set(record, fitted ? { noCrops: LEFT_OUT } : { noDrawings: room > 0 ? DAMAGED : LEFT_OUT });
    if (!fitted) continue;
    const block = dataBlock(`drawings-${places.get(record)}`, describeDrawings(fitted));
    room -= block.length;
    blocks.push(block);
    drawn.push(fitted);
  }
  return drawn;
}

/**
 * The crops of the page that is replaced serve again, so they outlive the inputs and a resumed run reads nothing.
 * Returns why any could not be cut.
 */
async function addCrops(
  { blocks, remarks }: Contents,
  drawn: readonly Fitted[],
  earlier: ReadonlyMap<string, string>,
  cropper: Cropper,
): Promise<string[]> {
  const chosen = drawn.slice(0, MOST_CROPPED);
  const fresh = await cropper.cut(chosen.filter((fitted) => !earlier.has(cropKeyOf(fitted.record))));
  let room = ROOM.crops;
  for (const fitted of chosen) {
    const [cropKey, crops] = [cropKeyOf(fitted.record), fresh.get(fitted)];
    if (typeof crops === 'string') {
      remarks.set(fitted.record, { noCrops: crops });
    } else if (room > 0) {
      const block = earlier.get(cropKey) ?? dataBlock(`crops-${cropKey}`, crops);
      room -= block.length;
      blocks.push(block);
      remarks.set(fitted.record, { cropKey });
    }
  }
  return [...fresh.values()].filter((crops) => typeof crops === 'string');
}
