import { basename } from 'node:path';
import { findRepeats, processedCopies } from '@rbf/io/internal';
import { stepsDone } from './settings.ts';
import type { NightFrame, SkippedFile } from './types.ts';

type Candidate = NightFrame & { readonly root: string; readonly kind: string; readonly master: boolean };

/** The files that would make an exposure count twice: links, copies, and what other programs made of it. */
export async function copiesAmong(frames: readonly Candidate[]): Promise<SkippedFile[]> {
  const single = frames.filter(({ master, frameIndex }) => !master && !frameIndex);
  const processed = processedCopies(
    single.map((frame) => {
      const { time, filter } = frame.settings;
      return { ...frame, exposure: time && time + filter, isCalibrated: stepsDone(frame).dark };
    }),
  );
  const copies = [...processed].map((file) => ({ file, reason: 'a processed copy of another frame' }));
  // One set of biases may be linked into the folder of each night, or serve as dark flats too.
  const lights = single.filter(({ file, kind }) => kind === 'light' && !processed.has(file));
  for (const [{ file }, original] of await findRepeats(lights)) {
    copies.push({ file, reason: `the same exposure as ${basename(original.file)}` });
  }
  return copies.map((copy) => ({ ...copy, kind: 'copy' }));
}
