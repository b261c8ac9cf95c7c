import { constants, existsSync, realpathSync } from 'node:fs';
import { access, mkdir } from 'node:fs/promises';
import { dirname } from 'node:path';
import type { Size } from '@rbf/core';
import { FileError, type ImageFile, inspectImage, type Metadata, readImage } from '@rbf/io';
import { checkTarget, imageStem, isWritableName, namingFile } from '@rbf/io/internal';
import type { Sizes } from './landmark-warp.ts';
import { readSettings } from './model-file.ts';

/** The whole output is held in memory. A size beyond this is a slip of the finger. */
const MOST_PIXELS = 1e9;

export interface JobOptions {
  /** The picture to warp. */
  readonly image: string;
  /** The warped picture, in the format that its extension names. The model goes beside it, as `<stem>.rbf.json`. */
  readonly output: string;
  /** A picture whose size, orientation and world coordinates the output takes. */
  readonly reference?: string;
  /** The output's size. Default: the reference's, or else the picture's. */
  readonly size?: Size;
  /** Replace files that rbf did not write. Default false. */
  readonly force?: boolean;
}

/** A picture in memory, and where its results will go. */
export interface Job extends Sizes {
  readonly options: JobOptions;
  readonly file: ImageFile;
  readonly referenceMetadata?: Metadata;
  readonly referenceHeight?: number;
  readonly modelPath: string;
}

/** Finds out what can be wrong with the files before any work is done, by the computer or by hand. */
export async function openJob(options: JobOptions): Promise<Job> {
  if (options.size) checkSize(options.size, options.output);
  const file = await readImage(options.image, { alpha: true });
  const reference = options.reference === undefined ? undefined : await inspectImage(options.reference);
  const modelPath = `${imageStem(options.output)}.rbf.json`;
  await prepareOutputs(options, modelPath);
  return {
    options,
    file,
    referenceMetadata: reference?.metadata,
    referenceHeight: reference?.height,
    picture: sizeOf(file.image),
    output: sizeOf(options.size ?? reference ?? file.image),
    modelPath,
  };
}

function checkSize({ width, height }: Size, output: string): void {
  if (width * height <= MOST_PIXELS) return;
  throw new FileError(
    output,
    'too-large',
    `would be ${width} x ${height} pixels, which is too many. Choose a smaller size.`,
  );
}

function sizeOf({ width, height }: Size): Size {
  return { width, height };
}

async function prepareOutputs({ image, reference = image, output, force }: JobOptions, model: string): Promise<void> {
  if (!isWritableName(output)) {
    const wayOut = 'End it in .png, .jpg, .tif, .fits or .xisf';
    throw new FileError(output, 'unwritable', `names no format that rbf writes. ${wayOut}.`);
  }
  const folder = dirname(output);
  await namingFile(folder, 'written', async () => {
    if (!existsSync(folder)) await mkdir(folder, { recursive: true });
    await access(folder, constants.W_OK);
  });
  const isOurModel = (await readSettings(model)) !== undefined;
  const isOurPicture = (): Promise<boolean> =>
    inspectImage(output, { bayer: 'none' }).then(
      ({ writtenByRbf }) => writtenByRbf,
      () => false,
    );
  const inputs = new Set([image, reference].map((path) => realpathSync.native(path)));
  await checkTarget(output, { inputs, force, isOurs: isOurPicture });
  await checkTarget(model, { inputs, force: force || isOurModel });
}
