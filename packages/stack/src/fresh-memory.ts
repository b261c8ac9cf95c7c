// A system hands out memory page by page as it is first written to, which takes a tenth of a stack's time. So what the
// combining will need is written to beforehand, whenever a core has nothing else to do.
import { identityOf, resolveAddress } from '@rbf/register/internal';
import { floatBytes } from './masters/pixels.ts';
import { batchSize } from './memory.ts';
import type { StackOptions } from './options.ts';
import { mastersOf } from './plan/sets.ts';
import type { NightFrame, NightPlan } from './plan/types.ts';
import type { Workers } from './workers.ts';

/** The usual batch. A larger one takes the rest of its memory when it comes to it. */
const MOST_FRAMES = 8;
/** About a hundredth of a second's work, so that no other task waits long. */
const STEP_BYTES = 2 ** 23;

/** Buffers that each hold one calibrated light. */
export interface FreshMemory {
  readonly frames: SharedArrayBuffer[];
  /** For the sums of the first picture. They are all zeros. */
  readonly blank: SharedArrayBuffer[];
}

/** None unless all files and the picture are of one size, since what is needed is otherwise not known yet. */
export function freshMemoryFor({ groups, sets }: NightPlan, options: StackOptions): FreshMemory {
  const { framing = 'reference', scale, drizzle, comet, shard, reference } = options;
  const lights = groups.at(0)?.lights ?? [];
  const frame = lights.at(0)?.info;
  const all = [...groups.flatMap((group) => group.lights), ...sets.flatMap(mastersOf).flatMap(({ frames }) => frames)];
  const isAlike = ({ info }: NightFrame): boolean =>
    frame !== undefined && floatBytes(info) === floatBytes(frame) && info.byteLength <= floatBytes(frame);
  const isReference = (light: NightFrame): boolean =>
    !reference || identityOf(light) === identityOf(resolveAddress(reference));
  const isPlain = framing === 'reference' && !scale && !drizzle && !comet && !shard;
  if (!frame || !isPlain || !all.every(isAlike) || !all.some(isReference)) return { frames: [], blank: [] };
  const channels = frame.bayer || frame.channelCount >= 3 ? 3 : 1;
  const most = Math.min(MOST_FRAMES, batchSize(options.memory, frame, frame, channels));
  const buffers = (length: number, bytes: number): SharedArrayBuffer[] =>
    Array.from({ length }, () => new SharedArrayBuffer(bytes));
  return {
    frames: buffers(Math.floor(lights.length / Math.ceil(lights.length / most)), floatBytes(frame)),
    blank: buffers(channels + 1, floatBytes({ ...frame, channelCount: 1 })),
  };
}

/** Gets the pages in the background, until the signal. It changes no byte, so the buffers may be in use. */
export function claimPages({ frames, blank }: FreshMemory, { run }: Workers, signal: AbortSignal): void {
  const claim = async (buffers: readonly SharedArrayBuffer[]): Promise<void> => {
    for (const buffer of buffers) {
      for (let at = 0; at < buffer.byteLength && !signal.aborted; at += STEP_BYTES)
        await run('touchBand', new Uint8Array(buffer).subarray(at, at + STEP_BYTES));
    }
  };
  // A failure of the threads shows in the work that matters too.
  claim([...frames, ...blank]).catch(() => {});
}
