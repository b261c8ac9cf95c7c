import { createHash } from 'node:crypto';
import { readFile } from 'node:fs/promises';
import { basename, join } from 'node:path';
import type { Image } from '@rbf/core';
import { encodeSmallJpeg } from '@rbf/io/internal';
import { binImage } from '@rbf/resample/internal';
import type { Stack, StackPreviews } from '@rbf/stack';
import { dataBlock, KEY_DIGITS } from '../document.ts';
import type { NightView, Pictures, StackView } from './protocol.ts';

/** Samples in all the stacks' pictures together: one colour picture of 4K, or five filters. More are binned. */
const MOST_SAMPLES = 36e6;
/** In pixels: twice as wide as the page shows the map of rejections. */
const MAP_SIDE = 1200;

/**
 * The blocks of data for a night and its pictures. A stack that comes with no previews takes them from the `earlier` page,
 * or else has only its JPEG.
 */
export async function nightBlocks(
  night: NightView,
  folder: string,
  fresh: readonly Stack[],
  earlier: ReadonlyMap<string, string>,
): Promise<{ blocks: string[]; warnings: string[] }> {
  const pictures = fresh.flatMap(({ previews }) => previews?.picture ?? []);
  const samples = pictures.reduce((sum, { width, height, channels }) => sum + width * height * channels.length, 0);
  const bin = Math.ceil(Math.sqrt(samples / MOST_SAMPLES));
  const [blocks, warnings, stacks] = [[] as string[], [] as string[], [] as StackView[]];
  for (const stack of night.stacks) {
    const path = join(folder, basename(stack.preview));
    const jpeg = await readFile(path).catch(() => undefined);
    const pictureKey = jpeg && createHash('sha256').update(jpeg).digest('hex').slice(0, KEY_DIGITS);
    stacks.push({ ...stack, pictureKey });
    const previews = fresh.find(({ file }) => file === stack.file)?.previews;
    const blockOf = (data: Pictures): string => dataBlock(`pictures-${pictureKey}`, data);
    if (!pictureKey) warnings.push(`${path} is missing, so the report has no picture of it. Stack again to make it.`);
    else if (previews) blocks.push(blockOf(await encodePreviews(previews, bin, fresh.length === 1 ? jpeg : undefined)));
    else blocks.push(earlier.get(pictureKey) ?? blockOf({ picture: addressOf(jpeg) }));
  }
  return { blocks: [dataBlock('stacked', { ...night, stacks }), ...blocks], warnings };
}

/** A lone stack's `jpeg` serves as it is, which saves time. Several would make the page too large. */
async function encodePreviews(previews: StackPreviews, bin: number, jpeg?: Buffer): Promise<Pictures> {
  const encode = async (image?: Image): Promise<string | undefined> => image && addressOf(await encodeSmallJpeg(image));
  const [picture = '', frame, rejected] = await Promise.all([
    jpeg && bin === 1 ? addressOf(jpeg) : encode(shrink(previews.picture, bin)),
    encode(previews.frame && shrink(previews.frame, bin)),
    encode(mapOf(previews.rejected)),
  ]);
  return { picture, frame, frameName: previews.frameName, rejected };
}

function shrink(image: Image, bin: number): Image {
  if (bin === 1) return image;
  const binned = binImage(image, bin);
  return { ...binned, channels: binned.channels.map((means) => new Uint8Array(means)) };
}

/** A trail is white and a lone pixel grey, so that trails still stand out among the cosmic rays of a long night. */
function mapOf(counts: Image): Image | undefined {
  const { width, height } = counts;
  const binned = binImage(counts, Math.min(Math.ceil(Math.max(width, height) / MAP_SIDE), width, height));
  const [means] = binned.channels;
  const greys = new Uint8Array(means.length);
  let isBlank = true;
  for (let i = 0; i < means.length; i++) {
    if (means[i] === 0) continue;
    greys[i] = 255 * Math.min(1, Math.sqrt(means[i]));
    isBlank = false;
  }
  return isBlank ? undefined : { ...binned, channels: [greys] };
}

function addressOf(jpeg: Buffer): string {
  return `data:image/jpeg;base64,${jpeg.toString('base64')}`;
}
