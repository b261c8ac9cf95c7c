// What worker threads do with one light. Pixels lie in shared memory.
import { calibrate, type Calibration, type FloatImage, mendFrame, type Suspects } from '@rbf/calibrate';
import type { Image } from '@rbf/core';
import { type ImageInfo } from '@rbf/io';
import { planesIn, type Reading, readPixels, type Source, whiteOf } from '../masters/pixels.ts';

export { findDefects } from '@rbf/calibrate';
export { measureLevels } from '@rbf/combine/internal';

/** The smallest that systems use. */
const PAGE_BYTES = 4096;

export interface CalibratedLight {
  readonly image: FloatImage;
  /** The full scale of its numbers. */
  readonly white: number;
  readonly suspects?: Suspects;
}

/** With `mend`, also mends what the frame alone shows to be bad. */
export function calibrateLight(
  raw: Image,
  info: ImageInfo,
  calibration: Calibration,
  memory: SharedArrayBuffer,
  mend: boolean,
): CalibratedLight {
  const whole = calibrate(raw, calibration, { into: planesIn(memory, info) });
  // Opacity is no colour.
  const image = { ...whole, channels: whole.channels.slice(0, whole.channels.length >= 3 ? 3 : 1) };
  return { image, white: whiteOf(raw, info), ...(mend && { suspects: mendFrame(image) }) };
}

export async function readLight(light: Source, reading: Reading, memory: SharedArrayBuffer): Promise<Image> {
  return (await readPixels(light, reading, memory)).image;
}

/** Writes to every page of the bytes, and leaves them as they are. */
export function touchBand(bytes: Uint8Array): void {
  // The other atomic operations read first, which takes a second fault.
  for (let at = 0; at < bytes.length; at += PAGE_BYTES) Atomics.compareExchange(bytes, at, 0, 0);
}
