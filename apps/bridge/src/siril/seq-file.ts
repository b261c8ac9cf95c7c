import { readFile } from 'node:fs/promises';
import { FileError } from '@rbf/io';
import { namingFile } from '@rbf/io/internal';

/** What rbf needs of a `.seq` file. Siril's own registration data and cached statistics are left behind. */
export interface Sequence {
  /** What each frame's file name begins with. */
  readonly name: string;
  /** Frame numbers are padded with zeros to this length. */
  readonly digits: number;
  /** One SER file holds all the frames. */
  readonly isVideo: boolean;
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
  if (!head) throw damaged('is not a Siril sequence: it has no whole S line');
  const name = head[1] ?? head[2];
  const [count, digits, reference, version] = head.slice(3).map((field) => Number(field ?? 0));
  if (version < VERSIONS.oldest || version > VERSIONS.newest) {
    const wayOut = version < VERSIONS.oldest ? REBUILD : 'Update rbf, or name the frames themselves.';
    throw unsupported(`is of version ${version}, and rbf reads ${VERSIONS.oldest} to ${VERSIONS.newest}. ${wayOut}`);
  }
  if (lines.some((line) => /^T[FA]/.test(line))) {
    throw unsupported('keeps all its frames in one FITS file or film. Convert them in Siril to FITS images or SER.');
  }
  const frames = lines.flatMap((line, index) => {
    if (!line.startsWith('I')) return [];
    const fields = FRAME.exec(line);
    if (!fields) throw damaged(`has no frame number and 0 or 1 in line ${index + 1}`);
    return [{ number: Number(fields[1]), included: fields[2] === '1' }];
  });
  if (frames.length !== count) throw damaged(`promises ${count} frames and lists ${frames.length}`);
  if (new Set(frames.map(({ number }) => number)).size < count) throw damaged('lists a frame twice');
  if (reference >= count) throw damaged(`has frame ${reference + 1} of ${count} as its reference`);
  if (digits > MOST_DIGITS) throw damaged(`numbers its frames with ${digits} digits`);
  const isVideo = lines.some((line) => line.startsWith('TS'));
  return { name, digits, isVideo, frames, ...(reference >= 0 && { reference }) };
}

/** Version 3, which every Siril reads. It has no shifts, since `stack` would apply them to frames that are aligned. */
export function formatSequence({ name, digits, frames, reference = -1 }: Sequence, channels: number): string {
  const included = frames.filter((frame) => frame.included).length;
  return [
    '# A Siril sequence of frames that rbf registered',
    `S '${name}' ${frames[0].number} ${frames.length} ${included} ${digits} ${reference} ${VERSIONS.oldest}`,
    `L ${channels}`,
    ...frames.map((frame) => `I ${frame.number} ${Number(frame.included)}`),
    '',
  ].join('\n');
}

export function frameStem({ name, digits }: Pick<Sequence, 'name' | 'digits'>, number: number): string {
  return name + String(number).padStart(digits, '0');
}
