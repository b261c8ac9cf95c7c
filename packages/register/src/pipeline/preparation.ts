import type { Image } from '@rbf/core';
import type { Stars } from '@rbf/detect';
import type { ImageFile } from '@rbf/io';
import type { Frame } from '../list/frame.ts';
import type { FrameAddress } from '../records/record.ts';
import type { FrameBuffers } from '../threads/buffer-pool.ts';

/** What a stacker does around the measure stage, while each frame is in memory anyway. */
export interface Preparation {
  /** Changes when `calibrate` would give other pixels for the same file. */
  keyOf(address: FrameAddress): string;
  /** The memory that `calibrate` takes beside a frame as it was read, as a multiple of that. */
  readonly memoryFactor: number;
  /** The pixels that all stages see in the place of those that were read. */
  calibrate(frame: Frame, raw: ImageFile, buffers: FrameBuffers): Promise<ImageFile>;
  /** Called when the bright stars of those pixels have been found. */
  onMeasured(frame: Frame, image: Image, stars: Stars): Promise<void>;
}
