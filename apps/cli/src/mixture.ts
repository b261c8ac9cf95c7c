import type { FrameRecord, RegisteredRecord } from '@rbf/register';
import { counted } from './terminal.ts';

/** A warning if some of a folder's frames do not line up with the last of `records`: a stacker would take them all. */
export function mixtureWarning(records: readonly FrameRecord[]): string | undefined {
  const placed = records.filter((record) => record.status !== 'refused');
  const last = placed.at(-1);
  const others = last ? placed.filter((record) => footingOf(record) !== footingOf(last)) : [];
  if (!last || others.length === 0) return undefined;
  return (
    `Warning. The folder also holds ${counted(others.length, 'frame')} registered with another reference or framing than ` +
    `${last.name}, such as ${others[0].name}. Do not stack them together, or register all in one run.`
  );
}

function footingOf({ reference, grid, cometShift }: RegisteredRecord): string {
  const origin = grid.origin.map((value, axis) => Math.round(1000 * (value - (cometShift?.[axis] ?? 0))));
  return JSON.stringify([
    reference.file,
    reference.frameIndex,
    grid.width,
    grid.height,
    origin,
    grid.scale,
    !cometShift,
  ]);
}
