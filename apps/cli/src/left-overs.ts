import type { FrameRecord } from '@rbf/register';
import { Option } from 'commander';
import { counted } from './terminal.ts';

const MOST_NAMED = 10;

export function pruneFlag(): Option {
  return new Option('--prune', 'remove the earlier results of frames that are no longer among the inputs');
}

/** A stacker that is pointed at the folder would take these too. They stay, since one may be all that is left of a frame. */
export function leftOverLine(records: readonly FrameRecord[], wereRemoved = false): string | undefined {
  const left = records.filter(({ status }) => wereRemoved || status !== 'refused');
  if (left.length === 0) return undefined;
  const names = left.slice(0, MOST_NAMED).map((record) => ('image' in record && record.image) || record.name);
  const more = left.length > names.length ? ` and ${left.length - names.length} more` : '';
  const what = `results of ${counted(left.length, 'frame')} no longer among the inputs: ${names.join(', ')}${more}`;
  return wereRemoved
    ? `Removed the ${what}.`
    : `Warning. The folder still holds the ${what}. If you took those frames out on purpose, run again with --prune to remove them.`;
}
