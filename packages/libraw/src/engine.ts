import { readFileSync } from 'node:fs';

/** A file's bytes, from which LibRaw takes what it needs. */
export interface RawFile {
  readonly size: number;
  /** Fills `target` as far as the file goes, and says how far that was. */
  read(target: Uint8Array, position: number): number;
}

/** What native/binding.cpp exports. */
interface Exports {
  readonly memory: WebAssembly.Memory;
  _initialize(): void;
  open(size: number): number;
  unpack(): number;
  close(): void;
}

export interface Engine extends Pick<Exports, 'memory' | 'open' | 'unpack'> {
  /** What the calls so far have told about the file, under the names of native/binding.cpp. */
  readonly numbers: Record<string, number>;
  readonly texts: Record<string, string | undefined>;
}

/** WASI's code for a call that is not there. The C library asks for files, and gets none. */
const NO_SUCH_CALL = 52;

let compiled: WebAssembly.Module | undefined;
/** One for each thread. Its memory is used again, so a night's files do not each take and clear their own. */
let idle: Exports | undefined;
let current: { file: RawFile; engine: Engine };

/** Runs `job` with LibRaw set to read `file`. */
export function withEngine<T>(file: RawFile, job: (engine: Engine) => T): T {
  const exports = idle ?? instantiate();
  // After a throw from inside, nobody knows the state of the instance, so only a clean end hands it back.
  idle = undefined;
  current = { file, engine: { ...exports, numbers: {}, texts: {} } };
  const result = job(current.engine);
  exports.close();
  idle = exports;
  return result;
}

function instantiate(): Exports {
  compiled ??= new WebAssembly.Module(readFileSync(new URL('../libraw.wasm', import.meta.url)));
  const bytes = (start: number, length?: number): Buffer => Buffer.from(exports.memory.buffer, start, length);
  const text = (start: number): string => bytes(start).toString('latin1', 0, bytes(start).indexOf(0));
  const host = {
    read: (target: number, length: number, position: number) => current.file.read(bytes(target, length), position),
    number: (key: number, value: number) => void (current.engine.numbers[text(key)] = value),
    text: (key: number, value: number) => void (current.engine.texts[text(key)] = text(value)),
  };
  const absent = new Proxy({}, { get: () => () => NO_SUCH_CALL });
  const instance = new WebAssembly.Instance(compiled, { host, env: absent, wasi_snapshot_preview1: absent });
  const exports = instance.exports as unknown as Exports;
  exports._initialize();
  return exports;
}
