import { dirname } from 'node:path';
import { registeredMetadata } from '@rbf/io';
import { prepareFolder } from '@rbf/io/internal';
import { BAND_ROWS } from '@rbf/resample';
import type { Frame } from '../list/frame.ts';
import { colourCount } from '../measure/measure-image.ts';
import type { Placement, Rendering, RenderOptions } from '../render/render-frame.ts';
import { allEnded, splitRows } from '../threads/parallel.ts';
import type { Workspace } from './engine.ts';

/** A frame's pixels may be this many times smaller on the sky than the reference's before its weights reach white. */
const FINEST_SAMPLING = 2;

/** Drizzles a frame on the threads, in bands. The values stay in the frame's own counts, as floats. */
export async function runDrizzle(
  workspace: Workspace,
  frame: Frame,
  { warp, channelWarps, grid, header, referenceSize, frameScale, history = [] }: Placement,
  { drop = 1, fill }: RenderOptions,
): Promise<Rendering> {
  const { run, buffers, engine } = workspace;
  const { width, height, scale = 1 } = grid;
  const { image, metadata } = await workspace.read(frame);
  workspace.begin('resample');
  const [count, area] = [colourCount(image), width * height];
  const baked = await run('bake', { warp, channelWarps, grid }, { width: image.width, height: image.height }, count);
  const memory = buffers.get('output', 2 * count * area * Float32Array.BYTES_PER_ELEMENT);
  const planes = Array.from(
    { length: 2 * count },
    (_, i) => new Float32Array(memory, i * area * Float32Array.BYTES_PER_ELEMENT, area),
  );
  await allEnded(
    splitRows(height, engine.workers.threads, BAND_ROWS).map(([top, end]) => {
      const parts = planes.map((plane) => plane.subarray(top * width, end * width));
      const window = { left: 0, top, width, height: end - top };
      return run('drizzleBand', image, baked, {
        drop,
        fill,
        window,
        into: parts.slice(0, count),
        weights: parts.slice(count),
      });
    }),
  );
  // An output pixel of this side holds no more drops than its area has room for, nor more than it can touch.
  const side = FINEST_SAMPLING / scale;
  const lines = [...history, `rbf: drizzled${image.bayer ? ` from ${image.bayer}` : ''} with drops of ${drop} px`];
  return {
    image: { width, height, channels: planes.slice(0, count) },
    metadata: registeredMetadata(metadata, header, {
      ...grid,
      referenceHeight: referenceSize?.height,
      frameScale,
      demosaiced: image.bayer !== undefined,
      history: lines,
    }),
    weights: { channels: planes.slice(count), white: Math.min(side / drop, side + 1) ** 2 },
  };
}

/** In 16 bits, on a scale that all frames of a run share. */
export async function writeWeights(
  { run }: Workspace,
  { image, metadata, weights }: Rendering,
  path: string,
): Promise<void> {
  if (!weights) return;
  await prepareFolder(dirname(path));
  const units = {
    format: metadata.format,
    cards: metadata.cards,
    sampleType: 'float32',
    range: [0, weights.white],
  } as const;
  await run('writeImage', path, { ...image, channels: weights.channels }, { metadata: units, sampleType: 'uint16' });
}
