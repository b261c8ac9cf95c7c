import type { Image } from '@rbf/core';
import { cardNumber, FileError, type ImageInfo, readImage, type ReadOptions } from '@rbf/io';
import { judgeWhite } from '@rbf/io/internal';
import type { FrameAddress } from '@rbf/register';

/** How the night's files are read. */
export type Reading = Pick<ReadOptions, 'bayer' | 'serByteOrder'>;

/** A file to read, and what its header said. */
export interface Source extends FrameAddress {
  readonly info: ImageInfo;
}

/** In our own masters: the value of white in the frames that they were made of. */
export const WHITE_KEY = 'RBFWHITE';

/** The full scale of a 16-bit camera. */
export const CAMERA_WHITE = 0xffff;

/** Reads into `memory` if that is large enough. Some cameras' black level is in the header only after that. */
export async function readPixels(
  { file, frameIndex, info }: Source,
  reading: Reading,
  memory?: SharedArrayBuffer,
  rows?: ReadOptions['rows'],
): Promise<{ image: Image; info: ImageInfo }> {
  const allocate = (bytes: number): Uint8Array =>
    memory && memory.byteLength >= bytes ? new Uint8Array(memory) : new Uint8Array(bytes);
  const { image, metadata } = await readImage(file, { ...reading, frameIndex, allocate, rows });
  if (image.width !== info.width || image.height !== info.height || image.channels.length !== info.channelCount) {
    throw new FileError(file, 'corrupt', 'changed while rbf was running. Run the same command again.');
  }
  return { image, info: { ...info, metadata } };
}

/** The full scale of an image's numbers: 65535 for counts, and 1 for floats that another program has normalised. */
export function whiteOf(image: Image, { metadata, sampleType }: Pick<ImageInfo, 'metadata' | 'sampleType'>): number {
  return cardNumber(metadata.cards, WHITE_KEY) ?? judgeWhite(image, sampleType);
}

/** The planes of a float32 image that lie in `memory`, one after another. */
export function planesIn(memory: SharedArrayBuffer, { width, height, channelCount }: ImageInfo): Float32Array[] {
  const length = width * height;
  return Array.from({ length: channelCount }, (_, channel) => new Float32Array(memory, 4 * length * channel, length));
}

export function floatBytes({ width, height, channelCount }: ImageInfo): number {
  return 4 * width * height * channelCount;
}
