import type { Image } from '@rbf/core';
import { type OptionNames, warnOfUnknown } from '@rbf/core/internal';
import { addBatch, type MasterOptions, prepareBatch } from './batch.ts';
import { checkArea, checkShape, type FloatImage } from './calibration.ts';

const OPTIONS: OptionNames<MasterOptions> = { kind: true, subtract: true, offset: true, overscan: true };
/** Frames that are compared with each other. Five outvote two that are hit at one pixel, and take little memory. */
const BATCH_FRAMES = 5;

/** Divides frames into batches of nearly equal size. Each has three or more, which rejection needs, if there are three. */
export function inBatches<T>(frames: readonly T[]): T[][] {
  const count = Math.ceil(frames.length / BATCH_FRAMES);
  // Dealt out like cards: flats that follow each other have their stars in nearly the same place.
  return Array.from({ length: count }, (_, batch) => frames.filter((_, i) => i % count === batch));
}

/** The mean of darks, biases or flats, in their own counts, without cosmic rays, stars and other outliers. */
export function makeMaster(frames: readonly Image[], options: MasterOptions): FloatImage {
  warnOfUnknown('makeMaster', options, OPTIONS);
  if (frames.length === 0) throw new RangeError(`A master ${options.kind} needs at least one frame.`);
  const [first] = frames;
  const { width, height, bayer } = first;
  frames.forEach((frame, i) => checkShape(`Frame ${i}`, frame, first, first.channels.length));
  if (options.subtract) checkShape('The master to subtract', options.subtract, first, first.channels.length);
  if (options.overscan) checkArea('The overscan', options.overscan, first);
  const channels = first.channels.map((_, channel) => {
    const master = new Float32Array(width * height);
    for (const batch of inBatches(frames)) {
      addBatch(prepareBatch(batch, channel, options), batch.length / frames.length, master, 0, master.length);
    }
    return master;
  });
  return { width, height, channels, ...(bayer && { bayer }) };
}
