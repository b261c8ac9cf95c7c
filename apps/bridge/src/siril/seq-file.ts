import { readFile } from 'node:fs/promises';
import { FileError } from '@rbf/io';
import { namingFile } from '@rbf/io/internal';

/** What rbf needs of a `.seq` file. Siril's own registration data and cached statistics are left behind. */
export interface Sequence {
  /** What each frame's file name begins with. */
  readonly name: string;
  /** Frame numbers are padded with zeros to this length. */
  readonly digits: number;
  /** Of the format, which tells which Siril wrote it: 3 for 1.0, 4 for 1.2, 6 for 1.4. */
  readonly version: number;
  /** A file for each frame, or one for all. */
  readonly storage: 'files' | 'ser' | 'one-fits';
  readonly frames: readonly { readonly number: number; readonly included: boolean }[];
  /** A position in `frames`. */
  readonly reference?: number;
}

const VERSIONS = { oldest: 3, newest: 7 };
/** No file name is longer. */
const MOST_DIGITS = 255;
const HEAD = /^S\s+(?:'([^']*)'|(\S+))\s+-?\d+\s+(\d+)\s+\d+\s+(\d+)\s+(-?\d+)(?:\s+(\d+))?(?:\s|$)/;
const FRAME = /^I\s+(\d+)\s+([01])(?:\s|$)/;
const REBUILD = 'Delete it, and let Siril make it again with "Search sequences".';

/** Rejects with a `FileError`. */
export async function readSequence(path: string): Promise<Sequence> {
  const bytes = await namingFile(path, 'read', () => readFile(path));
  // Siril writes UTF-8, but a Windows editor may have saved it again.
  const encoding = bytes[0] === 0xff ? 'utf-16le' : bytes[0] === 0xfe ? 'utf-16be' : 'utf-8';
  const text = new TextDecoder(encoding).decode(bytes);
  const lines = text.split(/\r\n?|\n/).map((line) => line.trim());
  const damaged = (cause: string): FileError => new FileError(path, 'corrupt', `${cause}. ${REBUILD}`);
  const unsupported = (reason: string): FileError => new FileError(path, 'unsupported', reason);

  const head = lines.map((line) => HEAD.exec(line)).find((match) => match !== null);
  if (!head) throw damaged('is not a Siril sequence: it has no valid S line');
  const name = head[1] ?? head[2];
  const [count, digits, reference, version] = head.slice(3).map((field) => Number(field ?? 0));
  if (version < VERSIONS.oldest || version > VERSIONS.newest) {
    const wayOut = version < VERSIONS.oldest ? REBUILD : 'Update rbf, or name the frames themselves.';
    throw unsupported(`is of version ${version}, and rbf reads ${VERSIONS.oldest} to ${VERSIONS.newest}. ${wayOut}`);
  }
  if (lines.some((line) => line.startsWith('TA'))) {
    throw unsupported('keeps its frames in a film. Convert them in Siril to FITS images or SER.');
  }
  const frames = lines.flatMap((line, index) => {
    if (!line.startsWith('I')) return [];
    const fields = FRAME.exec(line);
    if (!fields) throw damaged(`has a damaged frame entry in line ${index + 1}`);
    return [{ number: Number(fields[1]), included: fields[2] === '1' }];
  });
  if (frames.length !== count) throw damaged(`should have ${count} frames, but lists ${frames.length}`);
  if (new Set(frames.map(({ number }) => number)).size < count) throw damaged('lists a frame twice');
  if (reference >= count) throw damaged(`has frame ${reference + 1} of ${count} as its reference`);
  if (digits > MOST_DIGITS) throw damaged(`numbers its frames with ${digits} digits`);
  const has = (mark: string): boolean => lines.some((line) => line.startsWith(mark));
  const storage = has('TS') ? 'ser' : has('TF') ? 'one-fits' : 'files';
  return { name, digits, version, storage, frames, ...(reference >= 0 && { reference }) };
}

export function frameStem({ name, digits }: Pick<Sequence, 'name' | 'digits'>, number: number): string {
  return name + String(number).padStart(digits, '0');
}
