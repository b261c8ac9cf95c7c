import { type Engine, type RawFile, withEngine } from './engine.ts';
import { LibRawError } from './errors.ts';
import { describe, type RawHeader, unsupportedKind } from './header.ts';

/** From LibRaw's own list of errors. Any other means damage. */
const STATUS = { success: 0, unknownFormat: -2, noMemory: -100007, tooBig: -100012 } as const;

/** Reads only the header, unless that says that the file is cut short. Throws a `LibRawError`. */
export function readRawHeader(file: RawFile): RawHeader {
  return withOpenFile(file, (engine) => {
    // Some cameras overstate the length of their data, so only the decoder can tell.
    if (engine.numbers.claimedEnd > file.size) unpack(engine, file);
    return describe(engine);
  });
}

/**
 * Fills `channels` with the sensor's own values: no black level is taken off, and nothing is scaled or turned.
 * The header that it returns may have truer levels, since some are measured on the sensor's covered border.
 */
export function readRawPixels(file: RawFile, channels: readonly Uint16Array[]): RawHeader {
  return withOpenFile(file, (engine) => {
    const { width, height, channelCount } = describe(engine);
    if (channels.length !== channelCount || channels.some(({ length }) => length !== width * height)) {
      throw new RangeError(`The file needs ${channelCount} channels of ${width} x ${height} samples.`);
    }
    unpack(engine, file);
    const { first, step, pitch } = engine.numbers;
    if (first === 0 || step < channelCount) throw new LibRawError('damaged');
    const samples = new Uint16Array(engine.memory.buffer);
    channels.forEach((channel, colour) => {
      for (let y = 0; y < height; y++) {
        const from = first + y * pitch + colour;
        if (step === 1) channel.set(samples.subarray(from, from + width), y * width);
        else for (let x = 0; x < width; x++) channel[y * width + x] = samples[from + x * step];
      }
    });
    return describe(engine);
  });
}

function withOpenFile<T>(file: RawFile, job: (engine: Engine) => T): T {
  try {
    return withEngine(file, (engine) => {
      const status = engine.open(file.size);
      const kind = unsupportedKind(engine);
      if (kind) throw new LibRawError('unsupported', kind);
      check(engine, status, file);
      return job(engine);
    });
  } catch (error) {
    // A damaged file can lead LibRaw astray, but not out of its own memory.
    throw error instanceof WebAssembly.RuntimeError ? new LibRawError('damaged') : error;
  }
}

function check({ numbers }: Engine, status: number, file: RawFile): void {
  if (status === STATUS.success) return;
  if (status === STATUS.noMemory || status === STATUS.tooBig) throw new LibRawError('too-large');
  if (numbers.readPastEnd || numbers.claimedEnd > file.size) throw new LibRawError('truncated');
  throw new LibRawError(status === STATUS.unknownFormat ? 'unknown' : 'damaged');
}

function unpack(engine: Engine, file: RawFile): void {
  check(engine, engine.unpack(), file);
  const { readPastEnd, claimedEnd, errors, height } = engine.numbers;
  // Decoders read ahead, and sound files have a few values out of range, so neither proves anything alone.
  if (readPastEnd && (claimedEnd > file.size || errors > 0)) throw new LibRawError('truncated');
  if (errors > height) throw new LibRawError('damaged');
}
