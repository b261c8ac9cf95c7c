import { basename, dirname, relative, sep } from 'node:path';
import { type SortedFrame, sortFiles } from '@rbf/stack/internal';
import type { Choices, FileView } from './protocol.ts';

/** Every image among the inputs, as it is sorted with no corrections. Rejects with a `FileError`. */
export async function listFiles({ inputs, output }: Choices): Promise<FileView[]> {
  const { frames, skipped } = await sortFiles(inputs, { output });
  const placeOf = (file: string): Pick<FileView, 'file' | 'name' | 'folder'> => {
    const input = inputs.find((each) => !relative(each, file).startsWith(`..${sep}`)) ?? file;
    return { file, name: basename(file), folder: relative(dirname(input), dirname(file)) || dirname(file) };
  };
  const sorted = frames
    .filter(({ frameIndex }) => !frameIndex)
    .map((frame) => ({ ...placeOf(frame.file), kind: frame.kind, remark: remarkOn(frame), isReadable: true }));
  const others = skipped
    .filter(({ kind }) => kind !== 'not-an-image')
    .map(({ file, kind, reason }) => ({ ...placeOf(file), remark: reason, isReadable: kind !== 'unreadable' }));
  return [...sorted, ...others];
}

function remarkOn({ master, info, settings: { exposure, filter } }: SortedFrame): string {
  const facts = [
    master && 'a master',
    info.frameCount > 1 && `${info.frameCount} frames`,
    exposure !== undefined && `${Number(exposure.toPrecision(3))} s`,
    filter,
  ];
  return facts.filter(Boolean).join(', ');
}
