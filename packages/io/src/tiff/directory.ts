import { corrupt, FileFault } from '../errors.ts';
import { MAX_HEADER_BYTES } from '../limits.ts';
import { memorySource, readBytes, type Source } from '../source.ts';

export const TAG = {
  subfileType: 254,
  width: 256,
  height: 257,
  bitsPerSample: 258,
  compression: 259,
  photometric: 262,
  description: 270,
  stripOffsets: 273,
  orientation: 274,
  samplesPerPixel: 277,
  rowsPerStrip: 278,
  stripBytes: 279,
  xResolution: 282,
  yResolution: 283,
  planarConfiguration: 284,
  resolutionUnit: 296,
  tileOffsets: 324,
  tileBytes: 325,
  subDirectories: 330,
  extraSamples: 338,
  sampleFormat: 339,
  iccProfile: 34675,
  dngVersion: 50706,
} as const;

export const FIELD = { ascii: 2, short: 3, long: 4, rational: 5, undefined: 7 } as const;
/** The width of each type of field that holds bytes, unsigned integers or their ratios. We need no other. */
const FIELD_BYTES: Record<number, number | undefined> = { 1: 1, 2: 1, 3: 2, 4: 4, 5: 8, 7: 1, 13: 4, 16: 8, 18: 8 };

const BIGTIFF_VERSION = 43;
const MAX_ENTRIES = 0xffff;

export interface Directory {
  readonly bigEndian: boolean;
  /** Empty if the tag is absent, as is `numbers`. */
  bytes(tag: number): Promise<Buffer>;
  numbers(tag: number): Promise<number[]>;
}

/** A directory of a TIFF or BigTIFF file, or of an Exif block: the first, or the one at `position`. */
export async function readDirectory(source: Source, position?: number): Promise<Directory> {
  const header = await readBytes(source, 0, 8);
  const bigEndian = header.toString('latin1', 0, 2) === 'MM';
  const unsigned = (bytes: Buffer, at: number, width: number): number => {
    if (width === 8) return Number(bigEndian ? bytes.readBigUInt64BE(at) : bytes.readBigUInt64LE(at));
    return bigEndian ? bytes.readUIntBE(at, width) : bytes.readUIntLE(at, width);
  };
  const readUnsigned = async (at: number, width: number): Promise<number> =>
    unsigned(await readBytes(source, at, width), 0, width);

  const [wordBytes, countBytes] = unsigned(header, 2, 2) === BIGTIFF_VERSION ? [8, 8] : [4, 2];
  const start = position ?? (await readUnsigned(wordBytes, wordBytes));
  // Writers fill in the directory's place last.
  const count = await readUnsigned(start === 0 ? Infinity : start, countBytes);
  if (count > MAX_ENTRIES) throw corrupt('its TIFF directory is not valid');
  const entryBytes = 4 + 2 * wordBytes;
  const entries = await readBytes(source, start + countBytes, count * entryBytes);

  async function field(tag: number): Promise<{ bytes: Buffer; width: number }> {
    for (let at = 0; at < entries.length; at += entryBytes) {
      const width = FIELD_BYTES[unsigned(entries, at + 2, 2)];
      if (unsigned(entries, at, 2) !== tag || !width) continue;
      const length = width * unsigned(entries, at + 4, wordBytes);
      if (length > MAX_HEADER_BYTES) throw corrupt(`its TIFF tag ${tag} is too long`);
      const value = at + 4 + wordBytes;
      if (length <= wordBytes) return { bytes: entries.subarray(value, value + length), width };
      return { bytes: await readBytes(source, unsigned(entries, value, wordBytes), length), width };
    }
    return { bytes: Buffer.alloc(0), width: 1 };
  }

  return {
    bigEndian,
    bytes: async (tag) => (await field(tag)).bytes,
    async numbers(tag) {
      const { bytes, width } = await field(tag);
      return Array.from({ length: bytes.length / width }, (_, index) => unsigned(bytes, index * width, width));
    },
  };
}

export async function readOrientation(directory: Directory): Promise<{ orientation?: number }> {
  const [orientation] = await directory.numbers(TAG.orientation);
  return orientation >= 1 && orientation <= 8 ? { orientation } : {};
}

/** A damaged Exif block costs only the orientation. */
export async function exifOrientation(exif: Uint8Array): Promise<{ orientation?: number }> {
  try {
    return await readOrientation(await readDirectory(memorySource(exif)));
  } catch (error) {
    if (error instanceof FileFault) return {};
    throw error;
  }
}
