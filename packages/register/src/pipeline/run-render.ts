import type { Size } from '@rbf/core';
import { FileError, type ImageInfo } from '@rbf/io';
import { describeLosses, type OutputType, SAMPLE_TYPES } from '@rbf/io/internal';
import { BAND_ROWS } from '@rbf/resample';
import type { Frame } from '../list/frame.ts';
import { colourCount } from '../measure/measure-image.ts';
import type { PixelOptions } from '../options.ts';
import { type Placement, type Rendering, type RenderOptions, startRendering } from '../render/render-frame.ts';
import { planSamples } from '../render/samples.ts';
import type { FrameBuffers } from '../threads/buffer-pool.ts';
import { allEnded, splitRows } from '../threads/parallel.ts';
import type { Workspace } from './engine.ts';
import { runDrizzle } from './run-drizzle.ts';

/** More bands than threads, so that none waits long for the last one, unless other frames have work for it. */
const BANDS_PER_THREAD = 3;
/** As for the images that can be read. */
const MAX_OUTPUT_BYTES = 2 ** 32 - 8;

/** How a frame is rendered for a file of this type. */
export function renderOptionsFor(info: ImageInfo, type: OutputType, options: PixelOptions): RenderOptions {
  const { interpolation, clamp, conserveFlux, fill } = options;
  return {
    interpolation,
    clamp,
    conserveFlux,
    format: type.format,
    fill: fill === 'nan' ? NaN : 0,
    ...planSamples(info, type.sampleType),
  };
}

export function renderedBytes(info: ImageInfo, { width, height }: Size, { sampleType, drop }: RenderOptions): number {
  const bytes = drop ? 2 * SAMPLE_TYPES.float32.bytes : SAMPLE_TYPES[sampleType].bytes;
  return width * height * (info.bayer ? 3 : info.channelCount) * bytes;
}

/** `renderFrame` on the threads, in bands, into the workspace's buffers or into `output`. */
export async function runRender(
  workspace: Workspace,
  frame: Frame,
  placement: Placement,
  options: RenderOptions,
  output: FrameBuffers = workspace.buffers,
): Promise<Rendering> {
  const { run, buffers, engine } = workspace;
  const { warp, channelWarps, grid } = placement;
  if (renderedBytes(frame.info, grid, options) > MAX_OUTPUT_BYTES) {
    const reason = `would become ${grid.width} x ${grid.height} pixels, over the limit of 4 GiB. Choose a smaller scale or framing.`;
    throw new FileError(frame.file, 'too-large', reason);
  }
  if (options.drop) return runDrizzle(workspace, frame, placement, options);
  const source = await workspace.read(frame);
  workspace.begin('resample');
  const { image } = source;
  const size = { width: image.width, height: image.height };
  const baked = await run('bake', { warp, channelWarps, grid }, size, colourCount(image));
  const history = [
    ...(placement.history ?? []),
    ...(image.bayer ? [`rbf: demosaiced from ${image.bayer}`] : []),
    `rbf: ${options.interpolation ?? 'lanczos3'} interpolation${options.conserveFlux ? ', flux conserved' : ''}${baked.length > 1 ? ', colours aligned' : ''}`,
  ];
  const { rendering, resampling } = startRendering(source, { ...placement, history }, options, (use, bytes) =>
    (use === 'output' ? output : buffers).get(use, bytes),
  );
  const { threads } = engine.workers;
  const count = threads > 1 ? threads * Math.ceil(BANDS_PER_THREAD / Math.max(1, engine.buffers.busy)) : 1;
  const bands = resampling ? splitRows(grid.height, count, BAND_ROWS) : [];
  await allEnded(bands.map((rows) => run('resampleBand', image, baked, { ...resampling, rows })));
  return rendering;
}

/** What a picture of this type lacks of its frame and its reference. */
export function notesOn(workspace: Workspace, frame: Frame, placement: Placement, output: OutputType): string[] {
  const { header: reference, grid, referenceSize } = placement;
  const place = { ...grid, referenceHeight: referenceSize?.height };
  return describeLosses({ frame: frame.info.metadata, image: workspace.peek(frame), reference, grid: place, output });
}

export async function writeRendering(
  workspace: Workspace,
  { image, metadata, coverage }: Rendering,
  type: OutputType,
  path: string,
  coveragePath?: string,
): Promise<void> {
  workspace.begin('write');
  const writes = [workspace.run('writeImage', path, image, { ...type, metadata })];
  if (coverage && coveragePath) {
    const { cards, orientation } = metadata;
    const options = { format: type.format, metadata: { format: metadata.format, cards, orientation } };
    const size = { width: image.width, height: image.height };
    writes.push(workspace.run('writeCoverage', coveragePath, size, coverage, options));
  }
  await allEnded(writes);
}
