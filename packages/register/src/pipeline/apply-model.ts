import { basename, dirname, join } from 'node:path';
import { FileError, formatOfName, inspectImage, type Metadata } from '@rbf/io';
import { checkTarget, imageState, prepareFolder, realPath, unmarkedMosaicWarning } from '@rbf/io/internal';
import { defaultName, inspectFrame } from '../list/frame.ts';
import type { PixelOptions } from '../options.ts';
import { imageNames, outputTypeFor } from '../output/pictures.ts';
import type { Model } from '../records/model.ts';
import type { FrameAddress } from '../records/record.ts';
import { scaleAt } from '../render/render-frame.ts';
import type { Engine, WorkspaceOptions } from './engine.ts';
import { notesOn, renderedBytes, renderOptionsFor, runRender, writeRendering } from './run-render.ts';

export interface ApplyModelOptions extends PixelOptions, WorkspaceOptions {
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
  engine: Engine,
  model: Model,
  address: FrameAddress,
  options: ApplyModelOptions,
): Promise<Applied> {
  const frame = await inspectFrame(address, options);
  const type = outputTypeFor(frame.info, options, options.output);
  const { image = '' } = imageNames(frame.file, frame.info, defaultName(frame), options);
  const output = formatOfName(options.output) ? options.output : join(options.output, image);
  const { width, height } = frame.info;
  if (!model.approximateSize && (width !== model.width || height !== model.height)) {
    const sizes = `is ${width} x ${height} pixels, and the model is for ${model.width} x ${model.height}`;
    throw new FileError(
      frame.file,
      'unsupported',
      `${sizes}. Give an image of the same size and field as the model's frame.`,
    );
  }
  const { format } = type;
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
  const placement = {
    warp: model.warp.toJSON(),
    channelWarps: model.channelWarps?.map((warp) => warp.toJSON()),
    grid: model.grid,
    header: header ?? { cards: [] },
    referenceSize: model.reference,
    frameScale: scaleAt(model.warp, model.reference),
    history: [`rbf: saved model applied${model.reference.file ? `, to ${basename(model.reference.file)}` : ''}`],
  };
  const render = renderOptionsFor(frame.info, type, options);
  const notes = await engine.withWorkspace(
    frame.info.byteLength + renderedBytes(frame.info, model.grid, render),
    options,
    async (workspace) => {
      await writeRendering(workspace, await runRender(workspace, frame, placement, render), type, output);
      const mosaic = options.bayer ? undefined : unmarkedMosaicWarning((await workspace.read(frame)).image);
      return [...(mosaic ? [mosaic] : []), ...notesOn(workspace, frame, placement, type)];
    },
  );
  const warning = `The reference ${model.reference.file} cannot be read as an image, so the output has no world coordinates.`;
  return { file: output, warnings: header || !model.reference.file ? notes : [warning, ...notes] };
}

async function referenceHeader({ reference }: Model): Promise<Metadata | undefined> {
  try {
    return reference.file ? (await inspectImage(reference.file, { bayer: 'none' })).metadata : undefined;
  } catch (error) {
    if (error instanceof FileError) return undefined;
    throw error;
  }
}
