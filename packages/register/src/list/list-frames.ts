import { statSync } from 'node:fs';
import { readdir, stat } from 'node:fs/promises';
import { join, resolve } from 'node:path';
import { FileError, inspectImage } from '@rbf/io';
import { expandWildcards, exposureTime, hasWildcards, namingFile } from '@rbf/io/internal';
import { inTimeOrder } from '../records/store.ts';
import { identityOf, type InspectOptions, type Listed, type SessionInput } from './frame.ts';
import { type Skipped, sortOut } from './skip.ts';

interface ListOptions extends Pick<InspectOptions, 'bayer' | 'mask'> {
  readonly signal?: AbortSignal;
}

/** The frames that files, folders and wildcards stand for, in the order of time. Files that are named are never skipped. */
export async function listFrames(
  inputs: readonly (string | SessionInput)[],
  options: ListOptions,
): Promise<{ frames: Listed[]; skipped: Skipped[] }> {
  if (inputs.length === 0) throw new RangeError('There are no inputs. Name files or folders.');
  const named: Listed[] = [];
  const found: Listed[] = [];
  for (const input of inputs) {
    const files = typeof input === 'string' ? await filesOf(input) : undefined;
    for (const file of files ?? []) found.push(await inspect({ file }, options));
    if (!files) named.push(await inspect(typeof input === 'string' ? { file: input } : input, options));
  }
  const namedFiles = new Set(named.map(identityOf));
  const { kept, skipped } = sortOut(
    found.filter((file) => !namedFiles.has(identityOf(file))),
    { mask: options.mask, hasOthers: named.length > 0 },
  );
  const frames = withoutRepeats([...named, ...kept].flatMap(framesOf));
  if (!frames.some((frame) => frame.info)) throw nothingToRegister(inputs, [...frames, ...found], skipped);
  return { frames: inTimeOrder(frames), skipped };
}

/** The files of a folder or a pattern, or undefined for a file. */
async function filesOf(input: string): Promise<string[] | undefined> {
  if (hasWildcards(input)) {
    const matches = expandWildcards(input);
    if (matches.length === 0) throw new FileError(input, 'unreadable', 'matches no file. Check the pattern.');
    return (await Promise.all(matches.map(async (match) => (await filesOf(match)) ?? [match]))).flat();
  }
  if (!(await namingFile(input, 'read', () => stat(input))).isDirectory()) return undefined;
  const entries = await namingFile(input, 'read', () => readdir(input, { withFileTypes: true }));
  return entries
    .filter((entry) => !entry.name.startsWith('.'))
    .filter((entry) => entry.isFile() || (entry.isSymbolicLink() && mayBeFile(join(input, entry.name))))
    .map((entry) => join(input, entry.name))
    .sort();
}

/** A broken link is kept, since it may be a frame that the user would miss. */
function mayBeFile(link: string): boolean {
  try {
    return statSync(link).isFile();
  } catch {
    return true;
  }
}

async function inspect(input: SessionInput, { bayer, signal }: ListOptions): Promise<Listed> {
  signal?.throwIfAborted();
  const file = resolve(input.file);
  try {
    const info = await inspectImage(file, { bayer });
    return { ...input, file, info, width: info.width, time: exposureTime(info.metadata.cards) };
  } catch (error) {
    if (!(error instanceof FileError)) throw error;
    return { ...input, file, error };
  }
}

function framesOf(file: Listed): Listed[] {
  const count = file.info?.frameCount ?? 1;
  if (count === 1 || file.frameIndex !== undefined) return [file];
  return Array.from({ length: count }, (_, frameIndex) => ({
    ...file,
    frameIndex,
    name: undefined,
    imageName: undefined,
  }));
}

/** A file that is reached twice is one frame, unless the caller gave it two names. */
function withoutRepeats(frames: readonly Listed[]): Listed[] {
  const seen = new Set<string>();
  return frames.filter((frame) => {
    const identity = `${frame.name ?? ''} ${identityOf(frame)}`;
    return !seen.has(identity) && seen.add(identity);
  });
}

function nothingToRegister(
  inputs: readonly (string | SessionInput)[],
  files: readonly Listed[],
  skipped: readonly Skipped[],
): FileError {
  const first = typeof inputs[0] === 'string' ? inputs[0] : inputs[0].file;
  const telling = files.find(({ error, file }) => error && (error.code !== 'not-an-image' || file === resolve(first)));
  if (telling?.error) return telling.error;
  const image = skipped.find(({ kind }) => kind !== 'not-an-image');
  const reason = image
    ? `holds no light frames, only files such as ${image.reason}. To register them anyway, name each file.`
    : 'holds no images. rbf reads FITS, XISF, TIFF, PNG, JPEG, SER and camera raw, and does not look in subfolders.';
  return new FileError(first, 'not-an-image', reason);
}
