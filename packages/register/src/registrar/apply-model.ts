import { basename, dirname, join } from 'node:path';
import { FileError, formatOfName, inspectImage, type Metadata } from '@rbf/io';
import type { Model } from '../records/model.ts';
import type { FrameAddress } from '../records/record.ts';
import type { Crew } from './flight.ts';
import { defaultName, inspectFrame, realPath } from './frame.ts';
import { checkTarget, imageState, prepareFolder } from './guard.ts';
import type { FrameOptions, PixelOptions, StarOptions } from './options.ts';
import { formatFor, imageNames, outputTypeFor } from './outputs.ts';
import { flightBytes, render, writeRendering } from './render.ts';

export interface ApplyModelOptions
  extends PixelOptions, Pick<StarOptions, 'bayer' | 'serByteOrder' | 'signal'>, Pick<FrameOptions, 'onStage'> {
  /** The image to write, whose extension sets the default format. A path with no such extension is a folder for `r_<name>`. */
  readonly output: string;
}

export interface Applied {
  /** The image that was written. */
  readonly file: string;
  readonly warnings: readonly string[];
}

/** Resamples an image with a saved model. */
export async function applyModel(
  crew: Crew,
  model: Model,
  address: FrameAddress,
  given: ApplyModelOptions,
): Promise<Applied> {
  const options = { ...given, format: formatFor(given.output, given) };
  const frame = await inspectFrame(address, options);
  const { image = '' } = imageNames(frame.file, frame.info, defaultName(frame), options);
  const output = formatOfName(given.output) ? given.output : join(given.output, image);
  const { width, height } = frame.info;
  if (!model.approximateSize && (width !== model.width || height !== model.height)) {
    const sizes = `is ${width} x ${height} pixels, and the model is for ${model.width} x ${model.height}`;
    throw new FileError(frame.file, 'unsupported', `${sizes}. Give an image that lies like the model's frame.`);
  }
  const { format } = outputTypeFor(frame.info, options);
  if (formatOfName(output) !== format || /\.(gz|fz)$/i.test(output)) {
    throw new FileError(output, 'unwritable', `would hold plain ${format.toUpperCase()}, despite its name. Rename it.`);
  }
  await prepareFolder(dirname(output));
  const inputs = new Set([frame.file, model.reference.file ?? frame.file].map(realPath));
  await checkTarget(output, {
    inputs,
    force: options.force,
    isOurs: async (path) => (await imageState(path)) === 'ours',
  });

  const header = await referenceHeader(model);
  const job = {
    warp: model.warp.toJSON(),
    channelWarps: model.channelWarps?.map((warp) => warp.toJSON()),
    grid: model.grid,
    header: header ?? { cards: [] },
    history: [`rbf: saved model applied${model.reference.file ? `, to ${basename(model.reference.file)}` : ''}`],
  };
  await crew.fly(flightBytes(frame.info, model.grid, options), options, async (flight) =>
    writeRendering(flight, await render(flight, frame, job, options), output),
  );
  const warning = `The reference ${model.reference.file} cannot be read as an image, so the output has no world coordinates.`;
  return { file: output, warnings: header || !model.reference.file ? [] : [warning] };
}

async function referenceHeader({ reference }: Model): Promise<Metadata | undefined> {
  try {
    return reference.file ? (await inspectImage(reference.file, { bayer: 'none' })).metadata : undefined;
  } catch (error) {
    if (error instanceof FileError) return undefined;
    throw error;
  }
}
