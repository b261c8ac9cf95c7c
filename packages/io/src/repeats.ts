import { createHash } from 'node:crypto';
import { lstatSync, statSync } from 'node:fs';
import { basename } from 'node:path';
import { FileError } from './errors.ts';
import { inspectImage, readImage } from './read.ts';
import { bytesOf } from './samples.ts';
import { MAX_TRANSFER_BYTES, readUpTo, withSource } from './source.ts';
import { exposureTime } from './time.ts';
import type { ImageInfo } from './types.ts';

export interface InspectedFile {
  readonly file: string;
  readonly info: ImageInfo;
}

/** Noise makes this many bytes of two exposures differ. */
const PROBE_BYTES = 4096;
/** Up to this many files of one time are compared by their pixels. More are of a camera whose clock stands still. */
const MOST_OF_ONE_TIME = 4;

/**
 * The files that hold the same exposure as another, each with the one to keep: links, copies, and copies with another header
 * or format. Pixels are read only of files that are alike in size, time and a few bytes, so an ordinary night costs nothing.
 */
export async function findRepeats<File extends InspectedFile>(
  files: readonly File[],
  isPreferred: (file: File) => boolean = () => false,
): Promise<Map<File, File>> {
  const repeats = new Map<File, File>();
  const timeOf = ({ info }: File): string | undefined => exposureTime(info.metadata.cards);
  const shapeOf = (file: File): string =>
    [file.info.width, file.info.height, file.info.frameCount, timeOf(file)].join();
  for (const alike of await groupsOf(files, shapeOf)) {
    const isFew = timeOf(alike[0]) !== undefined && alike.length <= MOST_OF_ONE_TIME;
    for (const suspects of isFew ? [alike] : await groupsOf(alike, probeOf)) {
      const isOneFile = new Set(suspects.map(inodeOf)).size === 1;
      for (const same of isOneFile ? [suspects] : await groupsOf(suspects, digestOf)) {
        const rank = (file: File): number => (isPreferred(file) ? 0 : lstatSync(file.file).isSymbolicLink() ? 2 : 1);
        const [kept, ...others] = same.sort(
          (a, b) => rank(a) - rank(b) || Number(isCopyOf(a, b)) - Number(isCopyOf(b, a)),
        );
        for (const other of others) repeats.set(other, kept);
      }
    }
  }
  return repeats;
}

/** False too if either cannot be read. */
export async function areSameExposure(first: string, second: string): Promise<boolean> {
  const inspect = async (file: string): Promise<InspectedFile> => ({
    file,
    info: await inspectImage(file, { bayer: 'none' }),
  });
  const files = await Promise.all([first, second].map(inspect)).catch(() => []);
  return (await findRepeats(files)).size > 0;
}

/** File managers add to the name, as in "light (1).fits" and "Copy of light.fits". */
function isCopyOf(copy: InspectedFile, original: InspectedFile): boolean {
  return basename(copy.file).includes(basename(original.file).split('.')[0]);
}

/** The groups of two or more that share a key. A file that cannot be read is in none: it is refused in its turn. */
async function groupsOf<File extends InspectedFile>(
  files: readonly File[],
  keyOf: (file: File) => string | Promise<string>,
): Promise<File[][]> {
  const groups = new Map<string, File[]>();
  for (const file of files) {
    try {
      const key = await keyOf(file);
      groups
        .set(key, groups.get(key) ?? [])
        .get(key)
        ?.push(file);
    } catch (error) {
      if (!(error instanceof FileError)) throw error;
    }
  }
  return [...groups.values()].filter((group) => group.length > 1);
}

/** Some network disks number every file 0. */
function inodeOf({ file }: InspectedFile): string {
  const stats = statSync(file, { bigint: true, throwIfNoEntry: false });
  return stats?.ino ? `${stats.dev} ${stats.ino}` : file;
}

/** Bytes from amid the pixels. They are counted from the end, since a copy's header may have grown. */
function probeOf({ file, info }: InspectedFile): Promise<string> {
  return withSource(file, async (source) => {
    const back = Math.ceil(Math.min(source.size, info.byteLength * info.frameCount) / 2);
    return createHash('sha1')
      .update(await readUpTo(source, source.size - back, PROBE_BYTES))
      .digest('hex');
  });
}

/** Of a video, the first and the last frame. */
async function digestOf({ file, info }: InspectedFile): Promise<string> {
  const hash = createHash('sha1');
  for (const frameIndex of new Set([0, info.frameCount - 1])) {
    const { channels } = (await readImage(file, { bayer: 'none', frameIndex })).image;
    // Blank frames are alike, and yet no copies of each other.
    if (channels[0].every((value) => Object.is(value, channels[0][0]))) hash.update(inodeOf({ file, info }));
    for (const bytes of channels.map(bytesOf)) {
      for (let at = 0; at < bytes.length; at += MAX_TRANSFER_BYTES)
        hash.update(bytes.subarray(at, at + MAX_TRANSFER_BYTES));
    }
  }
  return hash.digest('hex');
}
