import { createHash } from 'node:crypto';
import { stat } from 'node:fs/promises';
import { basename, resolve } from 'node:path';
import type { BayerPattern } from '@rbf/core';
import { type FileError, type ImageInfo, inspectImage } from '@rbf/io';
import { imageStem, namingFile, realPath } from '@rbf/io/internal';
import { addressOf, type FrameAddress } from '../records/record.ts';

/** A frame whose header has been read. */
export interface Frame extends FrameAddress {
  readonly info: ImageInfo;
  /** Changes when the file does, or the options with which its stars are found. */
  readonly key: string;
}

/** How a file is read, and what else decides which stars are found in it. */
export interface InspectOptions {
  /** The pattern of the first stored cell, or `none`. Default: what the header says. */
  readonly bayer?: BayerPattern | 'none';
  /** For SER videos whose header is wrong about it. Default: what the header says. */
  readonly serByteOrder?: 'little' | 'big';
  /** The path of an image that is black where no stars are to be taken. It is stretched to each frame's size. */
  readonly mask?: string;
  /** Give each colour its own warp, which brings it to the reference's green. Default false. */
  readonly alignChannels?: boolean;
}

/** One frame, with the names of its outputs if the caller wants to choose them. */
export interface SessionInput extends FrameAddress {
  /** The stem of the outputs: `r_<name>.fits`, `<name>.rbf.json`. Default: the input's. */
  readonly name?: string;
  /** The image's whole file name, in place of `r_<name>` and the input's extension. */
  readonly imageName?: string;
}

/** An input with its header, or with the reason why it has none. */
export interface Listed extends SessionInput {
  readonly info?: ImageInfo;
  readonly error?: FileError;
  readonly time?: string;
  readonly width?: number;
}

/** As Siril numbers the frames of a video. */
const FRAME_DIGITS = 5;

export function resolveAddress(source: string | FrameAddress): FrameAddress {
  return typeof source === 'string' ? { file: resolve(source) } : addressOf({ ...source, file: resolve(source.file) });
}

export async function inspectFrame(address: FrameAddress, options: InspectOptions): Promise<Frame> {
  const { bayer, serByteOrder, mask, alignChannels = false } = options;
  const stamps = [await stampOf(address.file), mask && (await stampOf(mask))];
  const info = await inspectImage(address.file, { bayer, frameIndex: address.frameIndex });
  return {
    ...address,
    info,
    key: digest([stamps, address.frameIndex, info.bayer ?? bayer, serByteOrder, alignChannels]),
  };
}

/** The folder is left out, since machines that share it may mount it in different places. */
export async function stampOf(path: string): Promise<string> {
  const { size, mtimeMs } = await namingFile(path, 'read', () => stat(path));
  return `${basename(path)} ${size} ${mtimeMs}`;
}

export function digest(facts: readonly unknown[]): string {
  return createHash('sha256').update(JSON.stringify(facts)).digest('hex').slice(0, 20);
}

/** The same for two paths to one frame. Links and copies under other names are found by `withoutCopies`. */
export function identityOf({ file, frameIndex = 0 }: FrameAddress): string {
  return `${frameIndex} ${basename(file).normalize().toLowerCase()} ${realPath(file)}`;
}

export function defaultName({ file, frameIndex }: FrameAddress): string {
  const stem = imageStem(basename(file));
  return frameIndex === undefined ? stem : `${stem}_${String(frameIndex + 1).padStart(FRAME_DIGITS, '0')}`;
}
