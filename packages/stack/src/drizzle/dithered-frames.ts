import type { Member } from '../combine/weigh-group.ts';
import type { DitheredFrame } from './coverage.ts';

export function pixelSizeOf({ size, record }: Member): number {
  return size / Math.min(record.width, record.height);
}

export function ditheredFrames(members: readonly Member[]): DitheredFrame[] {
  return members.map((member) => {
    const { warp, width, height } = member.record;
    return {
      warp,
      width,
      height,
      weight: member.adjustment.weight,
      bayer: member.light.info.bayer,
      pixelSize: pixelSizeOf(member),
    };
  });
}
