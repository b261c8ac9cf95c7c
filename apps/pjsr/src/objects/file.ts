import * as fs from 'node:fs';
import { homedir, tmpdir } from 'node:os';
import process from 'node:process';
import { getSystemErrorMap } from 'node:util';
import { fullPath } from '../paths.ts';
import { decodeText } from '../text.ts';
import { ByteArray } from './byte-array.ts';
import { DataType } from './constants.ts';
import { searchDirectory } from './file-find.ts';

/** Says which file and why, in the place of Node's error codes. */
function onFile<Result>(verb: string, path: string, action: () => Result): Result {
  if (typeof path !== 'string' || path === '')
    throw new TypeError(`Cannot ${verb} a file whose path is ${path || 'empty'}.`);
  try {
    return action();
  } catch (error) {
    const cause = getSystemErrorMap().get((error as NodeJS.ErrnoException).errno ?? 0)?.[1];
    throw cause ? new Error(`Cannot ${verb} ${path}: ${cause}.`) : error;
  }
}

function partsOf(path: string): Record<'drive' | 'directory' | 'name' | 'extension', string> {
  const onWindows = process.platform === 'win32';
  const unix = onWindows ? path.replaceAll('\\', '/') : path;
  const drive = (onWindows && /^[a-z]:/i.exec(unix)?.[0]) || '';
  const [, directory, name, extension = ''] = /^(.*\/|)([^/]*?)(\.[^./]*)?$/s.exec(unix.slice(drive.length)) ?? [];
  return { drive, directory: directory.replace(/(.)\/$/, '$1'), name, extension };
}

function statOf(path: string): fs.Stats | undefined {
  return fs.existsSync(path) ? fs.statSync(path) : undefined;
}

export class File {
  path = '';
  position = 0;
  #descriptor: number | undefined;

  static readonly systemTempDirectory: string = fullPath(tmpdir());
  static readonly homeDirectory: string = fullPath(homedir());
  static readonly currentWorkingDirectory: string = fullPath('.');
  static searchDirectory: typeof searchDirectory = searchDirectory;

  static exists = (path: string): boolean => statOf(path)?.isDirectory() === false;
  static directoryExists = (path: string): boolean => statOf(path)?.isDirectory() === true;
  static remove = (path: string): void => onFile('remove', path, () => fs.unlinkSync(path));
  static removeDirectory = (path: string): void => onFile('remove', path, () => fs.rmdirSync(path));
  static createDirectory = (path: string, parents = true): void => {
    // Windows refuses to make the root of a drive, though it is there.
    if (!(parents && File.directoryExists(path)))
      onFile('create', path, () => fs.mkdirSync(path, { recursive: parents }));
  };
  static readFile = (path: string): ByteArray => new ByteArray(onFile('read', path, () => fs.readFileSync(path)));
  static readTextFile = (path: string): string => decodeText(File.readFile(path).bytes);
  static readLines = (path: string): string[] =>
    File.readTextFile(path)
      .match(/[^\r\n]*(?:\r\n?|\n)|[^\r\n]+/g)
      ?.map((line) => line.replace(/[\r\n]+$/, '')) ?? [];
  static writeFile = (path: string, data: ByteArray): void =>
    onFile('write', path, () => fs.writeFileSync(path, data.bytes));
  static writeTextFile = (path: string, text: string): void => File.writeFile(path, new ByteArray(String(text)));

  /** The target comes first, as in PixInsight. */
  static copyFile = (target: string, source: string): void =>
    onFile(`copy ${source} to`, target, () => fs.copyFileSync(source, target));

  static move = (from: string, to: string): void =>
    onFile(`move ${from} to`, to, () => {
      try {
        fs.renameSync(from, to);
      } catch (error) {
        // From one disk to another.
        if ((error as NodeJS.ErrnoException).code !== 'EXDEV') throw error;
        fs.copyFileSync(from, to);
        fs.unlinkSync(from);
      }
    });

  static fullPath = (path: string): string => fullPath(path);
  static windowsPathToUnix = (path: string): string => path.replaceAll('\\', '/');
  static unixPathToWindows = (path: string): string => path.replaceAll('/', '\\');
  static extractDrive = (path: string): string => partsOf(path).drive;
  /** Without the drive. */
  static extractDirectory = (path: string): string => partsOf(path).directory;
  /** Without the extension. */
  static extractName = (path: string): string => partsOf(path).name;
  /** With its dot. */
  static extractExtension = (path: string): string => partsOf(path).extension;
  static extractSuffix = (path: string): string => partsOf(path).extension;
  static extractNameAndExtension = (path: string): string => partsOf(path).name + partsOf(path).extension;
  static extractNameAndSuffix = (path: string): string => File.extractNameAndExtension(path);
  static changeExtension = (path: string, extension: string): string =>
    path.slice(0, path.length - partsOf(path).extension.length) + extension.replace(/^(?=[^.])/, '.');
  static appendToName = (path: string, text: string): string =>
    File.changeExtension(path, '') + text + partsOf(path).extension;

  static createFileForWriting = (path: string): File => new File().#open(path, 'w');
  static openFileForReading = (path: string): File => new File().#open(path, 'r');

  get isOpen(): boolean {
    return this.#descriptor !== undefined;
  }

  get size(): number {
    return fs.fstatSync(this.#opened()).size;
  }

  get isEOF(): boolean {
    return this.position >= this.size;
  }

  create(path: string): void {
    this.#open(path, 'w+');
  }

  createForWriting(path: string): void {
    this.#open(path, 'w');
  }

  openForReading(path: string): void {
    this.#open(path, 'r');
  }

  openForReadWrite(path: string): void {
    this.#open(path, 'r+');
  }

  openOrCreate(path: string): void {
    this.#open(path, File.exists(path) ? 'r+' : 'w+');
  }

  seekEnd(): void {
    this.position = this.size;
  }

  read(dataType: number, count: number): ByteArray {
    if (dataType !== DataType.ByteArray) throw new Error('In rbf, File.read() reads only DataType_ByteArray.');
    const { bytes } = new ByteArray(count);
    const length = onFile('read', this.path, () => fs.readSync(this.#opened(), bytes, 0, count, this.position));
    this.position += length;
    return new ByteArray(bytes.subarray(0, length));
  }

  write(data: ByteArray): void {
    if (!(data instanceof ByteArray))
      throw new Error('In rbf, File.write() writes only a ByteArray. For text use outText().');
    const descriptor = this.#opened();
    for (let done = 0; done < data.length;) {
      const length = onFile('write', this.path, () => fs.writeSync(descriptor, data.bytes, done, null, this.position));
      done += length;
      this.position += length;
    }
  }

  outText(text: string): void {
    this.write(new ByteArray(String(text)));
  }

  outTextLn(text = ''): void {
    this.outText(`${text}\n`);
  }

  /** Nothing is held back, so there is nothing to flush. */
  flush(): void {
    this.#opened();
  }

  close(): void {
    if (this.#descriptor !== undefined) fs.closeSync(this.#descriptor);
    this.#descriptor = undefined;
  }

  #open(path: string, flags: string): this {
    this.close();
    this.#descriptor = onFile('open', path, () => fs.openSync(path, flags));
    this.path = path;
    this.position = 0;
    return this;
  }

  #opened(): number {
    if (this.#descriptor === undefined) throw new Error('This File is not open.');
    return this.#descriptor;
  }
}
