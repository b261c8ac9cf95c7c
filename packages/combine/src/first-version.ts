import type { FloatImage } from '@rbf/calibrate';
import type { Size } from '@rbf/core';
import { LEAST_FLOAT } from './stacking/sums.ts';

/**
 * The mean in a watcher's sums of version 1, with white at 1. `read` fills bytes from the file, in order: 64-bit floats for
 * the frames, white and each channel's summed sky, and then each channel's sums above the sky and its counts.
 */
export async function readFirstVersion(
  { width, height }: Size,
  channelCount: number,
  read: (bytes: Uint8Array) => Promise<unknown>,
): Promise<{ image: FloatImage; frames: number }> {
  const totals = new Float64Array(2 + channelCount);
  await read(new Uint8Array(totals.buffer));
  const [frames, white, ...skies] = totals;
  const counts = new Uint32Array(width * height);
  const channels: Float32Array[] = [];
  for (const sky of skies) {
    const sums = new Float32Array(width * height);
    for (const { buffer } of [sums, counts]) await read(new Uint8Array(buffer));
    for (let i = 0; i < sums.length; i++)
      sums[i] = counts[i] ? (sums[i] / counts[i] + sky / frames) / white || LEAST_FLOAT : 0;
    channels.push(sums);
  }
  return { image: { width, height, channels }, frames };
}
