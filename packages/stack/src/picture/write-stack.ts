import { rm } from 'node:fs/promises';
import { join } from 'node:path';
import type { Sums } from '@rbf/combine/internal';
import type { Image } from '@rbf/core';
import { cardValue, type Metadata } from '@rbf/io';
import { checkTarget, imageState, imageStem, nameForFormat, peekJson, realPath, reverseRows } from '@rbf/io/internal';
import { allEnded } from '@rbf/register/internal';
import type { StackOptions } from '../options.ts';
import type { LightGroup, NightPlan } from '../plan/types.ts';
import type { Stack, StackEntry } from '../results.ts';
import type { Workers } from '../workers.ts';
import { finishSums, stretch } from './previews.ts';

export type StackFiles = Pick<StackEntry, 'file' | 'preview' | 'maps' | 'cometFiles'>;

export function filesOf(group: LightGroup, { format = 'fits', maps, comet }: StackOptions): StackFiles {
  const file = nameForFormat(group.file, format);
  const named = (kind: string): string => file.replace(/^stack/, kind);
  const pair = (kind: string): StackFiles => ({ file: named(kind), preview: `${imageStem(named(kind))}.jpg` });
  return {
    file,
    preview: `${imageStem(group.file)}.jpg`,
    ...(maps && { maps: { coverage: named('coverage'), rejection: named('rejection') } }),
    ...(comet && { cometFiles: { stars: pair('stars'), both: pair('comet-and-stars') } }),
  };
}

export function namesOf({ file, preview, maps, cometFiles }: StackFiles): string[] {
  const others = Object.values(cometFiles ?? {}).flatMap((each) => [each.file, each.preview]);
  return [file, preview, maps?.coverage, maps?.rejection, ...others].filter((name) => typeof name === 'string');
}

/** The files of the stacks that the folder's `report.json` lists. */
export async function earlierFiles(output: string): Promise<string[]> {
  const stacks = (await peekJson(join(output, 'report.json')))?.stacks;
  return Array.isArray(stacks) ? (stacks as StackFiles[]).filter(Boolean).flatMap(namesOf) : [];
}

/** Rejects before any work is done if a picture would replace an input or someone else's file. */
export async function checkStackFiles({ groups }: NightPlan, options: StackOptions): Promise<void> {
  const inputs = new Set(groups.flatMap(({ lights }) => lights.map(({ file }) => realPath(file))));
  const isOurs = async (path: string): Promise<boolean> => (await imageState(path)) === 'ours';
  for (const name of groups.flatMap((group) => namesOf(filesOf(group, options)))) {
    await checkTarget(join(options.output, name), { inputs, force: options.force, isOurs });
  }
}

/** Takes the mean, with white at 1, and writes the picture, its preview and its maps. Each is whole or absent. */
export async function writeStack(
  sums: Sums,
  picture: {
    readonly files: StackFiles;
    readonly metadata: Metadata;
    readonly gain: number;
    readonly frame?: Image;
    readonly spareMemory?: SharedArrayBuffer;
  },
  workers: Workers,
  { output, previews = false }: StackOptions,
): Promise<Stack['previews']> {
  const { files, metadata, gain, frame, spareMemory } = picture;
  const { width, height, channels, kept, rejected } = sums;
  const { run } = workers;
  const { binned, rejected: mostRejected } = await finishSums(sums, gain, workers, spareMemory);
  const writeMap = (name: string, counts: Image['channels'][0]): Promise<void> => {
    const cards = metadata.cards.filter(({ key }) => key !== 'IMAGETYP');
    return run('writeImage', join(output, name), { width, height, channels: [counts] }, { metadata: { cards } });
  };
  // FITS viewers put the first row at the bottom unless the header says otherwise.
  const isBottomUp = cardValue(metadata.cards, 'ROWORDER') !== 'TOP-DOWN';
  const shown = stretch(binned, binned, isBottomUp, workers);
  const beside = shown.then(() => (previews && frame ? stretch(frame, binned, isBottomUp, workers) : undefined));
  await allEnded<unknown>([
    shown.then((image) =>
      run('writeImage', join(output, files.preview), image, { metadata: { cards: metadata.cards } }),
    ),
    beside,
    run('writeImage', join(output, files.file), { width, height, channels }, { metadata }),
    ...(files.maps && kept ? [writeMap(files.maps.coverage, kept), writeMap(files.maps.rejection, rejected)] : []),
  ]).catch(async (error: unknown) => {
    // It is smaller and so gets written on a disk that is nearly full, where it would show a picture that is not there.
    await rm(join(output, files.preview), { force: true });
    throw error;
  });
  if (!previews) return undefined;
  const map = isBottomUp ? reverseRows(mostRejected) : mostRejected;
  return { isBottomUp, picture: await shown, rejected: map, frame: await beside };
}
