import { basename, join } from 'node:path';
import type { MasterOptions } from '@rbf/calibrate';
import { inBatches } from '@rbf/calibrate/internal';
import { FileError, inspectImage } from '@rbf/io';
import { prepareFolder } from '@rbf/io/internal';
import { allEnded, splitRows, stampOf } from '@rbf/register/internal';
import { sectionsOf } from '../plan/sections.ts';
import type { MasterPlan, NightFrame } from '../plan/types.ts';
import { asUnusable, type MasterContext, type StoredMaster, UnusableFrames } from './context.ts';
import { judgeDarks, judgeFlats } from './judge.ts';
import type { Levels } from './levels.ts';
import { clearAbandoned, masterCards, masterName, readNotes, saveNotes } from './master-file.ts';
import { floatBytes, planesIn, type Source } from './pixels.ts';
import { zeroOf } from './recipe.ts';

type Stored = (plan: MasterPlan) => StoredMaster;

/** A sensor with more flickering pixels than this share has a fault that mending them would not cure. */
const MOST_FLICKERING = 0.002;

/** The master as it was given, as an earlier run saved it, or newly built. `stored` gives those that a flat needs. */
export async function obtainMaster(plan: MasterPlan, stored: Stored, context: MasterContext): Promise<StoredMaster> {
  if (plan.ready && !plan.subtract) {
    const master = await examine(plan.frames[0], context).catch(asUnusable);
    const { levels } = master;
    // Its scale is its maker's choice, so it cannot be judged as saturated.
    rejectAny(
      plan,
      plan.kind === 'flat' ? judgeFlats([{ ...levels, saturated: 0, overscan: 0 }], 0) : judgeDarks([levels], 'master'),
    );
    return master;
  }
  const { dark, bias, ...scaling } = plan.subtract ?? {};
  const others = [[dark, bias].map((each) => each && stored(each).stamp), scaling, context.reading.serByteOrder];
  const path = join(context.folder, await masterName(plan, others).catch(asUnusable));
  const notes = await readNotes(path);
  rejectAny(plan, notes?.leftOut ?? []);
  const open = async (): Promise<Source> => ({ file: path, info: await inspectImage(path) });
  const stamp = basename(path);
  try {
    if (notes) return { ...(await examine(await open(), context)), stamp };
  } catch (error) {
    if (!(error instanceof FileError)) throw error;
  }
  return { ...(await build(plan, path, stored, context)), ...(await open()), stamp };
}

async function examine({ file, frameIndex, info }: Source, { run, buffers }: MasterContext): Promise<StoredMaster> {
  const { levels } = await run('readFrame', { file, frameIndex, info }, {}, buffers.get('master', info.byteLength));
  return {
    file,
    frameIndex,
    info,
    levels,
    flickering: (await readNotes(file))?.flickering ?? [],
    stamp: await stampOf(file),
  };
}

function rejectAny({ frames }: MasterPlan, reasons: readonly (string | null | undefined)[]): void {
  const unusable = reasons.flatMap((skip, i) => (skip && frames[i] ? [[frames[i].file, { skip }] as const] : []));
  if (unusable.length > 0) throw new UnusableFrames(new Map(unusable));
}

/** Reads each frame once, and judges them all at the end: a bad one is rare, and then the master is made again. */
async function build(
  plan: MasterPlan,
  path: string,
  stored: Stored,
  context: MasterContext,
): Promise<Pick<StoredMaster, 'levels' | 'flickering'>> {
  const { run, buffers, threads, reading } = context;
  await prepareFolder(context.folder);
  await clearAbandoned(context.folder);
  const [first] = plan.frames;
  const { width, height, bayer } = first.info;
  const channels = planesIn(buffers.get('master', floatBytes(first.info)), first.info).map((plane) => plane.fill(0));
  const levels = new Map<NightFrame, Levels>();
  const flickering = new Set<number>();
  let zero: Awaited<ReturnType<typeof flatZero>> | undefined;

  for (const batch of inBatches(plan.frames)) {
    const reads = batch.map((frame, i) => run('readFrame', frame, reading, buffers.forFrame(i, frame.info)));
    const read = await allEnded(reads).catch(asUnusable);
    batch.forEach((frame, i) => levels.set(frame, read[i].levels));
    zero ??= await flatZero(plan, read[0].levels, stored, context);
    for (const [channel, plane] of channels.entries()) {
      const prepared = await run(
        'prepareBatch',
        read.map(({ image }) => image),
        channel,
        zero.options,
      );
      const share = batch.length / plan.frames.length;
      const bands = splitRows(height, threads, 2).map(([from, to]) =>
        run('addBatchBand', prepared, share, plane, from * width, to * width),
      );
      for (const at of (await allEnded(bands)).flat()) flickering.add(channel * width * height + at);
    }
    for (const { file } of batch) context.onFrame?.(file);
  }

  const all = plan.frames.map((frame) => levels.get(frame) as Levels);
  const frames = plan.frames.map(({ file }) => basename(file));
  const verdicts = plan.kind === 'flat' ? judgeFlats(all, zero?.level) : judgeDarks(all, plan.kind.replace('-', ' '));
  // One frame cannot be taken out of a video, and the rejection of outliers has dealt with it.
  const isVideo = first.info.frameCount > 1 && !verdicts.every(Boolean);
  if (verdicts.some(Boolean) && !isVideo) {
    await saveNotes(path, { frames, leftOut: verdicts.map((reason) => reason ?? null) });
    rejectAny(plan, verdicts);
  }
  const isCredible = plan.kind !== 'flat' && flickering.size <= MOST_FLICKERING * width * height * channels.length;
  const notes = { frames, flickering: isCredible ? [...flickering].sort((a, b) => a - b) : [] };
  const image = { width, height, channels, ...(bayer && { bayer }) };
  const masterLevels = await run('writeMaster', path, image, masterCards(plan, all[0]));
  await saveNotes(path, notes);
  return { levels: masterLevels, flickering: notes.flickering };
}

/** What comes off each flat, the first of which has these `levels`. Nothing comes off the other kinds. */
async function flatZero(
  { kind, subtract, frames: [first] }: MasterPlan,
  levels: Levels,
  stored: Stored,
  { run, buffers }: MasterContext,
): Promise<{ options: MasterOptions; level?: number }> {
  if (kind !== 'flat') return { options: { kind: 'dark' } };
  if (!subtract) return { options: { kind } };
  const { planes, offset, level } = zeroOf(subtract, first, levels, stored);
  const dark = planes && (await run('readDark', planes, buffers.get('dark', floatBytes(first.info))));
  return { options: { kind, subtract: dark, offset, overscan: sectionsOf(first.info).overscan }, level };
}
