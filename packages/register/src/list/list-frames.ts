import { resolve } from 'node:path';
import { FileError, inspectImage } from '@rbf/io';
import { exposureTime } from '@rbf/io/internal';
import type { FrameAddress } from '../records/record.ts';
import { inTimeOrder } from '../records/store.ts';
import { findFiles } from './find-files.ts';
import { identityOf, type InspectOptions, type Listed, resolveAddress, type SessionInput } from './frame.ts';
import { type Found, type Skipped, sortOut, withoutCopies } from './skip.ts';

interface ListOptions extends Pick<InspectOptions, 'bayer' | 'mask'> {
  readonly reference?: string | FrameAddress;
  /** It is not searched for frames. */
  readonly output?: string;
  readonly signal?: AbortSignal;
}

export interface Listing {
  readonly frames: Listed[];
  readonly skipped: Skipped[];
}

/** The frames that files, folders and wildcards stand for, in the order of time. A named file is skipped only as a copy of another. */
export async function listFrames(inputs: readonly (string | SessionInput)[], options: ListOptions): Promise<Listing> {
  if (inputs.length === 0) throw new RangeError('There are no inputs. Name files or folders.');
  const named: Listed[] = [];
  const found: Found[] = [];
  for (const input of inputs) {
    const files =
      typeof input === 'string'
        ? await findFiles(input, (file) => inspect({ file }, options), options.output)
        : undefined;
    for (const file of files ?? []) found.push(file);
    if (!files) named.push(await inspect(typeof input === 'string' ? { file: input } : input, options));
  }
  const namedFiles = new Set(named.map(identityOf));
  const sorted = sortOut(
    found.filter((file) => !namedFiles.has(identityOf(file))),
    { mask: options.mask, hasOthers: named.length > 0 },
  );
  const reference = options.reference && resolveAddress(options.reference).file;
  const single = await withoutCopies(withoutRepeats([...named, ...sorted.kept]), reference);
  const frames = withoutRepeats(single.kept.flatMap(framesOf));
  const skipped = [...sorted.skipped, ...single.skipped];
  if (!frames.some((frame) => frame.info)) throw nothingToRegister(inputs, [...frames, ...found], skipped);
  return { frames: inTimeOrder(frames), skipped };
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
    const identity = `${frame.name ?? ''} ${frame.frameIndex === undefined} ${identityOf(frame)}`;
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
    : 'holds no images. rbf reads FITS, XISF, TIFF, PNG, JPEG, SER and camera raw.';
  return new FileError(first, 'not-an-image', reason);
}
