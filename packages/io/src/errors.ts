/**
 * - `not-an-image`: notes, tables and the like, which a folder's reader can skip.
 * - `incomplete`: the file ends early. It may still be being written.
 * - `corrupt`: it is marked or named as an image, but makes no sense as one.
 * - `camera-raw`: a kind of raw file that rbf does not read, such as that of a four-colour sensor.
 * - `unreadable`, `unwritable`: the file system refused, and `cause` holds its error.
 */
export type FileErrorCode =
  | 'not-an-image'
  | 'incomplete'
  | 'corrupt'
  | 'camera-raw'
  | 'unsupported'
  | 'too-large'
  | 'bad-table'
  | 'unreadable'
  | 'unwritable';

/** Its message is one line: the path, then the `reason`, which gives the cause and the way out. */
export class FileError extends Error {
  override readonly name = 'FileError';
  readonly path: string;
  readonly code: FileErrorCode;
  readonly reason: string;

  constructor(path: string, code: FileErrorCode, reason: string, options?: ErrorOptions) {
    super(oneLine(`${path}: ${reason}`), options);
    this.path = path;
    this.code = code;
    this.reason = oneLine(reason);
  }
}

/** Messages quote names and headers, whose control characters must not reach a terminal. */
function oneLine(text: string): string {
  return text.replace(/\p{Cc}+/gu, ' ');
}

/** What parsers throw. They do not know the path: `namingFile` adds it. */
export class FileFault extends Error {
  readonly code: FileErrorCode;

  constructor(code: FileErrorCode, reason: string) {
    super(reason);
    this.code = code;
  }
}

export function corrupt(cause: string): FileFault {
  return new FileFault('corrupt', `is damaged: ${cause}. Copy or export it again.`);
}

export function incomplete(): FileFault {
  return new FileFault(
    'incomplete',
    'is truncated: it ends before its data do. Still being written, or a broken copy?',
  );
}

const SYSTEM_CAUSES: Record<string, string> = {
  ENOENT: 'there is no such file or folder. Check the path',
  ENOTDIR: 'part of the path is not a folder. Check the path',
  EISDIR: 'it is a folder. Name a file',
  EACCES: 'permission is denied. Check its permissions and those of its folder',
  EPERM: 'permission is denied. Check its permissions, and that no other program has it open',
  EBUSY: 'another program has it open. Close it there',
  EROFS: 'the disk is read-only. Choose another folder',
  ENOSPC: 'the disk is full. Free some space and run the same command again',
  EDQUOT: 'the disk quota is used up. Free some space and run the same command again',
  EFBIG: 'the disk does not allow a file this large. Choose another disk',
  ENAMETOOLONG: 'the name is too long. Shorten it',
};

/** Runs `job`, and turns a `FileFault` and file system errors into a `FileError`. Anything else is a bug and passes. */
export async function namingFile<T>(path: string, verb: 'read' | 'written', job: () => Promise<T>): Promise<T> {
  try {
    return await job();
  } catch (error) {
    if (error instanceof FileFault) throw new FileError(path, error.code, error.message);
    if (error instanceof RangeError && error.message.includes('allocation failed')) {
      throw new FileError(path, 'too-large', 'does not fit in memory. Close other programs, or crop it.');
    }
    if (!(error instanceof Error) || !('syscall' in error)) throw error;
    const cause = SYSTEM_CAUSES[(error as NodeJS.ErrnoException).code ?? ''] ?? error.message;
    const code = verb === 'read' ? 'unreadable' : 'unwritable';
    throw new FileError(path, code, `cannot be ${verb}: ${cause}.`, { cause: error });
  }
}
