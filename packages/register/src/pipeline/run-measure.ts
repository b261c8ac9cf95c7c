import type { Image } from '@rbf/core';
import type { DetectOptions } from '@rbf/detect';
import { SCAN_ALIGNMENT } from '@rbf/detect/internal';
import { readImage } from '@rbf/io';
import { unmarkedMosaicWarning } from '@rbf/io/internal';
import { type Frame, type InspectOptions, stampOf } from '../list/frame.ts';
import { type FrameStars, type MeasuredFrame, STARS } from '../measure/measure-image.ts';
import type { StarOptions } from '../options.ts';
import type { FrameAddress } from '../records/record.ts';
import { allEnded, splitRows } from '../threads/parallel.ts';
import type { Engine, Workspace } from './engine.ts';

/** Reads a file and finds its stars. Rejects with a `FileError` if it cannot be read. */
export async function measureFile(
  engine: Engine,
  source: string | FrameAddress,
  options: StarOptions & Pick<DetectOptions, 'maxStars'>,
): Promise<MeasuredFrame> {
  const frame = await engine.inspect(source, options);
  const measure = (workspace: Workspace): Promise<FrameStars> =>
    runMeasure(workspace, frame, options, options.maxStars);
  return { ...frame, ...(await engine.withWorkspace(frame.info.byteLength, options, measure)) };
}

/** `measureImage` on the threads. */
export async function runMeasure(
  workspace: Workspace,
  frame: Frame,
  { mask, bayer, alignChannels }: InspectOptions,
  maxStars: number = STARS.first,
): Promise<FrameStars> {
  const { engine } = workspace;
  const { image } = await workspace.read(frame);
  const options = { maxStars, mask: mask === undefined ? undefined : await loadMask(engine, mask) };
  workspace.begin('detect');
  const found = await (alignChannels
    ? workspace.run('measureImage', image, { ...options, alignChannels })
    : measureInBands(workspace, image, options));
  if (maxStars === STARS.first) {
    void engine.brightStars.keep(frame.key, Promise.resolve(found));
    await engine.preparation?.onMeasured(frame, image, found.stars);
  }
  const warning = bayer === undefined ? unmarkedMosaicWarning(image) : undefined;
  return warning ? { ...found, warnings: [warning] } : found;
}

async function measureInBands({ engine, run }: Workspace, image: Image, options: DetectOptions): Promise<FrameStars> {
  // Scans have to be copied between threads, which pays only if some would otherwise be idle.
  const bands = splitRows(image.height, Math.floor(engine.workers.threads / engine.buffers.busy) || 1, SCAN_ALIGNMENT);
  const peaks = await (bands.length === 1
    ? run('findPeaks', image)
    : run('gatherPeaks', image, await allEnded(bands.map((rows) => run('scanRows', image, rows)))));
  return { stars: await run('measureStars', image, peaks, options) };
}

async function loadMask(engine: Engine, path: string): Promise<Image> {
  return engine.mask.get(`${path} ${await stampOf(path)}`, async () => {
    const allocate = (bytes: number): Uint8Array => new Uint8Array(new SharedArrayBuffer(bytes));
    const { image } = await readImage(path, { bayer: 'none', allocate });
    // Alpha is left out: an opaque black pixel is black.
    return { ...image, channels: image.channels.slice(0, image.channels.length >= 3 ? 3 : 1) };
  });
}
