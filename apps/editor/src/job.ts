import { constants } from 'node:fs';
import { access, stat } from 'node:fs/promises';
import { dirname } from 'node:path';
import type { Size } from '@rbf/core';
import { FileError, formatOfName, type ImageFile, imageStem, inspectImage, type Metadata, readImage } from '@rbf/io';
import type { Sizes } from './landmark-warp.ts';

export interface JobOptions {
  /** The picture to warp. */
  readonly image: string;
  /** The warped picture, in the format that its extension names. The model goes beside it, as `<stem>.rbf.json`. */
  readonly output: string;
  /** A picture whose size, orientation and world coordinates the output takes. */
  readonly reference?: string;
  /** The output's size. Default: the reference's, or else the picture's. */
  readonly size?: Size;
}

/** A picture in memory, and where its results will go. */
export interface Job extends Sizes {
  readonly options: JobOptions;
  readonly file: ImageFile;
  readonly referenceMetadata?: Metadata;
  readonly modelPath: string;
}

/** Finds out what can be wrong with the files before any work is done, by the computer or by hand. */
export async function openJob(options: JobOptions): Promise<Job> {
  const file = await readImage(options.image);
  const reference = options.reference === undefined ? undefined : await inspectImage(options.reference);
  await checkOutput(options);
  return {
    options,
    file,
    referenceMetadata: reference?.metadata,
    picture: sizeOf(file.image),
    output: sizeOf(options.size ?? reference ?? file.image),
    modelPath: `${imageStem(options.output)}.rbf.json`,
  };
}

function sizeOf({ width, height }: Size): Size {
  return { width, height };
}

async function checkOutput({ image, reference, output }: JobOptions): Promise<void> {
  const refuse = (reason: string): FileError => new FileError(output, 'unwritable', reason);
  const format = formatOfName(output);
  if (format === undefined || format === 'ser' || /\.(gz|fz)$/i.test(output)) {
    throw refuse('names no format that rbf writes. End it in .png, .jpg, .tif, .fits or .xisf.');
  }
  await access(dirname(output), constants.W_OK).catch(({ code }: NodeJS.ErrnoException) => {
    const cause = code === 'ENOENT' ? 'does not exist. Make it first' : 'is not writable. Choose another';
    throw refuse(`cannot be written: its folder ${cause}.`);
  });
  const existing = await stat(output, { bigint: true }).catch(() => undefined);
  if (existing?.isDirectory()) throw refuse('is a folder. Name a file.');
  for (const input of reference === undefined ? [image] : [image, reference]) {
    const { dev, ino } = await stat(input, { bigint: true });
    if (existing?.dev === dev && existing.ino === ino)
      throw refuse('is an input, and would be lost. Choose another name.');
  }
}
