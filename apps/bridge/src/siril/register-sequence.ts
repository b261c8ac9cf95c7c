import { existsSync } from 'node:fs';
import { rm } from 'node:fs/promises';
import { dirname, join, resolve, win32 } from 'node:path';
import { FileError, inspectImage } from '@rbf/io';
import { checkTarget, writeFileAtomic } from '@rbf/io/internal';
import { type FrameAddress, registerSession, type SessionOptions, type SessionResult } from '@rbf/register';
import { formatSequence, frameStem, readSequence, type Sequence } from './seq-file.ts';

export interface SequenceOptions extends Omit<SessionOptions, 'output'> {
  /** Default: the folder of the sequence. */
  readonly output?: string;
}

export interface SequenceResult extends SessionResult {
  /** The path of the new `.seq` file. There is none if every frame was refused. */
  readonly sequence?: string;
}

/** The extension is a preference of Siril's, which the sequence does not record. Its default comes first. */
const EXTENSIONS = ['.fit', '.fits', '.fts'].flatMap((extension) => [extension, `${extension}.fz`]);
const VIDEO_DIGITS = 5;

interface Layout extends Sequence {
  readonly addresses: readonly FrameAddress[];
  /** Of the frames that are written. */
  readonly extension: string;
}

/**
 * Registers the included frames of a Siril sequence to its reference, and writes the sequence `r_<name>`.
 * That leaves out excluded and refused frames altogether, since `stack` uses even excluded ones unless it is told not to.
 */
export async function registerSequence(path: string, options: SequenceOptions = {}): Promise<SequenceResult> {
  refuseWhatSirilCannotStack(options);
  const { output = dirname(path), force } = options;
  const layout = locate(path, await readSequence(path));
  const chosen = layout.frames.flatMap(({ number, included }, place) => {
    const name = frameStem(layout, number);
    return included ? [{ ...layout.addresses[place], number, name, imageName: `r_${name}${layout.extension}` }] : [];
  });
  if (chosen.length === 0) throw new FileError(path, 'unsupported', 'excludes every frame. Include some in Siril.');

  const sequence = resolve(output, `r_${layout.name}.seq`);
  await checkTarget(sequence, { force, isOurs: listsNoForeignFrames });
  const reference = options.reference ?? layout.addresses[layout.reference ?? -1];
  const result = await registerSession(chosen, { ...options, output, reference, format: 'fits' });

  const statuses = new Map(result.records.map(({ name, status }) => [name, status]));
  const written = chosen.filter(({ name }) => statuses.get(name) !== 'refused');
  if (written.length === 0) {
    await rm(sequence, { force: true });
    return result;
  }
  const registered = {
    ...layout,
    name: `r_${layout.name}`,
    frames: written.map(({ number }) => ({ number, included: true })),
    reference: written.findIndex(({ name }) => statuses.get(name) === 'reference'),
  };
  const { channelCount } = await inspectImage(join(output, written[0].imageName));
  await writeFileAtomic(sequence, formatSequence(registered, channelCount));
  return { ...result, sequence };
}

function refuseWhatSirilCannotStack({ format = 'fits', fill, images, shard }: SequenceOptions): void {
  if (format === 'fits' && fill !== 'nan' && images !== false && !shard) return;
  throw new RangeError(
    'A Siril sequence needs all its frames as FITS, filled with 0. Leave out --format, --fill, --no-images and --shard.',
  );
}

/** Finds the files of a sequence. A video's frames are numbered from 1, as the FITS files that they become. */
function locate(path: string, sequence: Sequence): Layout {
  // The name may hold the folder that the sequence was in when it was written, on any system.
  const named = { ...sequence, name: win32.basename(sequence.name) };
  const inFolder = (name: string): string => resolve(dirname(path), name);
  if (sequence.isVideo) {
    return {
      ...sequence,
      name: named.name.replace(/_?$/, '_'),
      digits: VIDEO_DIGITS,
      frames: sequence.frames.map(({ included }, place) => ({ number: place + 1, included })),
      addresses: sequence.frames.map((_, frameIndex) => ({ file: inFolder(`${named.name}.ser`), frameIndex })),
      extension: EXTENSIONS[0],
    };
  }
  const stems = sequence.frames.map(({ number }) => frameStem(named, number));
  const counts = EXTENSIONS.map((extension) => stems.filter((stem) => existsSync(inFolder(stem + extension))).length);
  if (stems.length > 0 && Math.max(...counts) === 0) {
    const reason = `has none of its frames beside it, such as ${stems[0]}.fit. Keep it in the folder of its frames.`;
    throw new FileError(path, 'unreadable', reason);
  }
  const extension = EXTENSIONS[counts.indexOf(Math.max(...counts))];
  const addresses = stems.map((stem) => ({ file: inFolder(stem + extension) }));
  return { ...named, addresses, extension: extension.replace('.fz', '') };
}

/** Siril rewrites a sequence when it stacks it, so ours is known by its frames and not by a mark. */
async function listsNoForeignFrames(path: string): Promise<boolean> {
  const sequence = await readSequence(path).catch(() => undefined);
  if (!sequence) return false;
  try {
    const present = locate(path, sequence).addresses.find(({ file }) => existsSync(file));
    return !present || (await inspectImage(present.file)).writtenByRbf;
  } catch (error) {
    if (error instanceof FileError) return error.code === 'unreadable';
    throw error;
  }
}
