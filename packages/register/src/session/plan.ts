import { join } from 'node:path';
import { inspectImage } from '@rbf/io';
import type { FrameRecord } from '../records/record.ts';
import { checkReport } from '../records/report.ts';
import { readRecords } from '../records/store.ts';
import { realPath, resolveAddress } from '../registrar/frame.ts';
import { checkTarget, prepareFolder } from '../registrar/guard.ts';
import { checkOutputs, formatFor, imageNames, listed } from '../registrar/outputs.ts';
import { type Listed, listFrames, type SessionInput } from './inputs.ts';
import { chooseNames } from './names.ts';
import type { SessionOptions } from './options.ts';
import type { Skipped } from './skip.ts';

export interface Plan {
  /** In the order of time. */
  readonly frames: readonly Listed[];
  /** The stem of each frame's outputs. */
  readonly names: readonly string[];
  /** The indices of the frames that this shard writes. */
  readonly own: readonly number[];
  /** The records that the output folder held at the start, by name. */
  readonly earlier: ReadonlyMap<string, FrameRecord>;
  readonly skipped: readonly Skipped[];
}

/** Reads the headers, names the outputs, and rejects before any work is done if one of them cannot be written. */
export async function planSession(given: readonly (string | SessionInput)[], options: SessionOptions): Promise<Plan> {
  const { output, force, mask, reference, shard = { index: 1, count: 1 } } = options;
  const { frames, skipped } = await listFrames(given, options);
  const helpers = [mask, reference && resolveAddress(reference).file].filter((file) => file !== undefined);
  for (const file of helpers) await inspectImage(file, { bayer: 'none' });

  await prepareFolder(output);
  const earlier = await readRecords(output);
  const names = chooseNames(frames, earlier);
  const own = [...frames.keys()].filter((index) => index % shard.count === shard.index - 1);
  const inputs = new Set([...new Set(frames.map(({ file }) => file))].map(realPath));
  const rules = { force, inputs: new Set([...inputs, ...helpers.map(realPath)]) };
  const byName = new Map(earlier.map((record) => [record.name, record]));
  for (const index of own) {
    const { file, info, imageName } = frames[index];
    const wanted = { ...options, imageName, format: formatFor(imageName, options) };
    await checkOutputs(output, names[index], info ? imageNames(file, info, names[index], wanted) : {}, rules);
    // A frame's old pictures may be removed, so none may be another frame's input.
    for (const old of listed(byName.get(names[index]))) await checkTarget(join(output, old), { inputs, force: true });
  }
  if (!options.shard) await checkReport(output, force);
  return { frames, names, own, skipped, earlier: byName };
}
