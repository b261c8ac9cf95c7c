import { basename } from 'node:path';
import type { Share } from '@rbf/io/internal';
import { digest, resolveAddress } from '../list/frame.ts';
import type { FrameAddress } from '../records/record.ts';
import type { SessionOptions } from '../session-options.ts';

/** Shards may hold a folder together if their frames will lie on one grid. Folders may be mounted in different places. */
export function shareOf(
  frames: readonly FrameAddress[],
  { shard, reference, framing, scale }: SessionOptions,
): Share | undefined {
  const names = [...frames, ...(reference ? [resolveAddress(reference)] : [])].map(({ file, frameIndex }) => [
    basename(file),
    frameIndex,
  ]);
  return shard && { job: digest([names, shard.count, framing ?? 'reference', scale ?? 1]), index: shard.index };
}
