import { existsSync } from 'node:fs';
import { rm } from 'node:fs/promises';
import { basename, dirname, resolve } from 'node:path';
import { FileError, inspectImage } from '@rbf/io';
import { checkTarget, writeFileAtomic } from '@rbf/io/internal';
import { registerSession, type SessionOptions, type SessionResult } from '@rbf/register';
import { formatSequence, SEQUENCE_VERSION } from './format-sequence.ts';
import { type Layout, locateSequence } from './locate.ts';
import { frameStem } from './seq-file.ts';
import { convertAsSirilDoes } from './video-frames.ts';

export interface SequenceOptions extends Omit<SessionOptions, 'output'> {
  /** Default: the folder of the sequence. */
  readonly output?: string;
}

export interface SequenceResult extends SessionResult {
  /** The path of the new `.seq` file. There is none if every frame was refused. */
  readonly sequence?: string;
  /** What the user should know about the sequence as a whole. */
  readonly sequenceWarnings?: readonly string[];
}

/**
 * Registers the included frames of a Siril sequence to its reference, and writes the sequence `r_<name>`.
 * That leaves out excluded and refused frames altogether, since `stack` uses even excluded ones unless it is told not to.
 */
export async function registerSequence(path: string, options: SequenceOptions = {}): Promise<SequenceResult> {
  refuseWhatSirilCannotStack(options);
  const { output = dirname(path), force } = options;
  const layout = await locateSequence(path);
  const chosen = layout.frames.flatMap(({ number, included }, place) => {
    const name = frameStem(layout, number);
    return included ? [{ ...layout.addresses[place], number, name, imageName: `r_${name}${layout.extension}` }] : [];
  });
  if (chosen.length === 0) throw new FileError(path, 'unsupported', 'excludes every frame. Include some in Siril.');

  const sequence = resolve(output, `r_${layout.name}.seq`);
  await checkTarget(sequence, { force, isOurs: listsNoForeignFrames });
  const reference = options.reference ?? layout.addresses[layout.reference ?? -1];
  const result = await registerSession(chosen, { ...options, output, reference, format: 'fits' });

  const records = new Map(result.records.map((record) => [record.name, record]));
  const frames = chosen.flatMap(({ number, name, imageName }) => {
    const record = records.get(name);
    if (!record || record.status === 'refused') return [];
    const [weights, coverage] = [record.weights, record.coverage].map((file) => file && resolve(output, file));
    return [{ number, record, path: resolve(output, imageName), weights, coverage }];
  });
  if (frames.length === 0) {
    await rm(sequence, { force: true });
    return result;
  }
  if (layout.storage === 'ser') await convertAsSirilDoes(frames, options.signal);
  const text = formatSequence({
    ...layout,
    name: `r_${layout.name}`,
    frames,
    channels: (await inspectImage(frames[0].path)).channelCount,
    isCompressed: layout.extension.endsWith('.fz'),
    isDrizzled: Boolean(options.drizzle),
    isUnion: options.framing === 'union',
  });
  await writeFileAtomic(sequence, text);
  return { ...result, sequence, sequenceWarnings: warningsAbout(path, layout, options) };
}

function refuseWhatSirilCannotStack({ format = 'fits', fill, images, shard }: SequenceOptions): void {
  if (format === 'fits' && fill !== 'nan' && images !== false && !shard) return;
  throw new RangeError(
    'Siril needs every frame as a FITS file with 0 in its empty borders. Leave out --format, --fill, --no-images and --shard.',
  );
}

function warningsAbout(path: string, { unlisted, version }: Layout, { drizzle }: SequenceOptions): string[] {
  const files = unlisted.length > 1 ? `${unlisted[0]} and ${unlisted.length - 1} more` : unlisted[0];
  return [
    // Siril trusts a sequence that is there, and does not renew it when more frames are converted.
    ...(files ? [`It does not list ${files} in its folder. To use every frame, delete the .seq file.`] : []),
    ...(drizzle && version < SEQUENCE_VERSION.drizzle
      ? ['Stack the result in Siril 1.4 or later. An older Siril would blur it.']
      : []),
  ].map((warning) => `${basename(path)}: warning. ${warning}`);
}

/** Siril rewrites a sequence when it stacks it, so ours is known by its frames and not by a mark. */
async function listsNoForeignFrames(path: string): Promise<boolean> {
  try {
    const present = (await locateSequence(path)).addresses.find(({ file }) => existsSync(file));
    return !present || (await inspectImage(present.file)).writtenByRbf;
  } catch (error) {
    if (error instanceof FileError) return error.code === 'unreadable';
    throw error;
  }
}
