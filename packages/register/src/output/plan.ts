import { join } from 'node:path';
import { inspectImage } from '@rbf/io';
import { checkTarget, prepareFolder, realPath } from '@rbf/io/internal';
import { readLens } from '../lens/lens-file.ts';
import type { FrameRecord } from '../records/record.ts';
import { checkReport } from '../records/report.ts';
import { readRecords } from '../records/store.ts';
import { type Listed } from '../list/frame.ts';
import { chooseNames } from './names.ts';
import { checkOutputs, imageNames, listed, type OutputOptions } from './pictures.ts';

export interface PlanOptions extends Omit<OutputOptions, 'imageName'> {
  /** The folder for the results. */
  readonly output: string;
  /** The path of a `lens.json` from another night. It is used unless the stars speak against it. */
  readonly lens?: string;
  /** Write only every `count`th frame, starting with number `index`, from 1. `joinResults` then makes the report. */
  readonly shard?: { readonly index: number; readonly count: number };
}

export interface Plan {
  /** In the order of time. */
  readonly frames: readonly Listed[];
  /** The stem of each frame's outputs. */
  readonly names: readonly string[];
  /** The indices of the frames that this shard writes. */
  readonly own: readonly number[];
  /** The records that the output folder held at the start, by name. */
  readonly earlier: ReadonlyMap<string, FrameRecord>;
}

/**
 * Names the outputs, and rejects before any work is done if one of them cannot be written.
 * `helpers` are other images that the session reads, such as a mask.
 */
export async function planOutputs(
  frames: readonly Listed[],
  helpers: readonly string[],
  options: PlanOptions,
): Promise<Plan> {
  const { output, force, shard = { index: 1, count: 1 } } = options;
  for (const file of helpers) await inspectImage(file, { bayer: 'none' });
  if (options.lens !== undefined) await readLens(options.lens);
  await prepareFolder(output);
  const earlier = await readRecords(output);
  const names = chooseNames(frames, earlier);
  const own = [...frames.keys()].filter((index) => index % shard.count === shard.index - 1);
  const inputs = new Set([...new Set(frames.map(({ file }) => file))].map(realPath));
  const rules = { force, inputs: new Set([...inputs, ...helpers.map(realPath)]) };
  const byName = new Map(earlier.map((record) => [record.name, record]));
  for (const index of own) {
    const { file, info, imageName } = frames[index];
    const wanted = { ...options, imageName };
    await checkOutputs(output, names[index], info ? imageNames(file, info, names[index], wanted) : {}, rules);
    // A frame's old pictures may be removed, so none may be another frame's input.
    for (const old of listed(byName.get(names[index]))) await checkTarget(join(output, old), { inputs, force: true });
  }
  if (!options.shard) await checkReport(output, force);
  return { frames, names, own, earlier: byName };
}
