import { rm } from 'node:fs/promises';
import { join } from 'node:path';
import type { Image } from '@rbf/core';
import { type Card, cardNumber, cardValue, inspectImage, type Metadata, writeImage } from '@rbf/io';
import { checkTarget, namingFile } from '@rbf/io/internal';
import { skyPreview } from '@rbf/resample/internal';
import type { Sums } from './checkpoint.ts';
import type { Entry } from './state.ts';

/** In pixels. About a laptop's screen. */
const PREVIEW_SIDE = 2000;
/** The `keyOf` the frames in a stack, by which a later start knows whether the file is up to date. */
const KEY_CARD = 'RBFSTACK';

export interface StackPaths {
  readonly fits: string;
  readonly preview: string;
  readonly sums: string;
}

/** What a stack's file holds. */
export interface Published {
  readonly key: string;
  readonly frames: number;
  /** In seconds. */
  readonly exposure: number;
  /** FITS viewers put the first row at the bottom unless the header says otherwise. */
  readonly isBottomUp: boolean;
}

export function stackPaths(output: string, { target, group }: Pick<Entry, 'target' | 'group'>): StackPaths {
  const [fits, preview, sums] = [`stack_${group}.fits`, `stack_${group}.jpg`, `.stack_${group}.sums`];
  return { fits: join(output, target, fits), preview: join(output, target, preview), sums: join(output, target, sums) };
}

export function exposureOf(cards: readonly Card[]): number {
  return cardNumber(cards, 'EXPTIME') ?? cardNumber(cards, 'EXPOSURE') ?? 0;
}

export async function readPublished(path: string): Promise<Published | undefined> {
  const info = await inspectImage(path).catch(() => undefined);
  return info && describe(info.metadata.cards);
}

/** `header` is that of one of the frames, for the target, the camera and the world coordinates. */
export async function publish(
  paths: StackPaths,
  mean: Image,
  { frames, key, exposure }: Sums,
  { header, force }: { readonly header: Metadata; readonly force?: boolean },
): Promise<Published | undefined> {
  await checkTarget(paths.fits, { force, isOurs: async (path) => (await readPublished(path)) !== undefined });
  const own: Card[] = [
    { key: 'STACKCNT', value: frames, comment: 'Frames in this mean' },
    { key: 'LIVETIME', value: exposure, comment: 'Their total exposure in seconds' },
    { key: KEY_CARD, value: key, comment: 'Digest of those frames' },
  ];
  const isStale = (card: Card): boolean => card.key === 'HISTORY' || own.some((each) => each.key === card.key);
  const cards = [...header.cards.filter((card) => !isStale(card)), ...own];
  // The FITS file goes last, since its key vouches for both.
  await writeImage(paths.preview, skyPreview(mean, PREVIEW_SIDE));
  await writeImage(paths.fits, mean, { metadata: { cards } });
  return describe(cards);
}

export async function removeStack({ fits, preview, sums }: StackPaths): Promise<void> {
  for (const path of [sums, preview, fits]) await namingFile(path, 'written', () => rm(path, { force: true }));
}

function describe(cards: readonly Card[]): Published | undefined {
  const key = cardValue(cards, KEY_CARD);
  const [frames = 0, exposure = 0] = ['STACKCNT', 'LIVETIME'].map((name) => cardNumber(cards, name));
  const isBottomUp = cardValue(cards, 'ROWORDER') !== 'TOP-DOWN';
  return typeof key === 'string' ? { key, frames, exposure, isBottomUp } : undefined;
}
