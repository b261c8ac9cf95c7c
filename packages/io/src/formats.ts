import { extname } from 'node:path';
import type { ImageFormat, SampleType, WritableFormat } from './types.ts';

type NamedFormat = Exclude<ImageFormat, 'raw'>;

const EXTENSIONS: Record<NamedFormat, readonly string[]> = {
  fits: ['.fits', '.fit', '.fts'],
  xisf: ['.xisf'],
  tiff: ['.tif', '.tiff'],
  png: ['.png'],
  jpeg: ['.jpg', '.jpeg'],
  ser: ['.ser'],
};

const PACKED = /\.(gz|fz)$/i;
const RAW_EXTENSION =
  /^\.(3fr|arw|cr2|cr3|crw|dcr|dng|erf|iiq|kdc|mef|mos|mrw|nef|nrw|orf|pef|raf|rw2|rwl|sr2|srf|srw|x3f)$/i;

/** The format that a name promises, camera raw apart. Readers go by the content. */
export function formatOfName(path: string): Exclude<ImageFormat, 'raw'> | undefined {
  const extension = extname(path.replace(PACKED, '')).toLowerCase();
  const formats = Object.keys(EXTENSIONS) as NamedFormat[];
  return formats.find((format) => EXTENSIONS[format].includes(extension)) ?? (isTiledName(path) ? 'fits' : undefined);
}

export function isCameraRawName(path: string): boolean {
  return RAW_EXTENSION.test(extname(path));
}

export function isImageName(path: string): boolean {
  return formatOfName(path) !== undefined || isCameraRawName(path);
}

/** Of packed files only FITS in tiles, `.fz`, can be written. */
export function isUnwritablyPacked(path: string, format: ImageFormat | undefined): boolean {
  return PACKED.test(path) && !(format === 'fits' && isTiledName(path));
}

export function isTiledName(path: string): boolean {
  return /\.fz$/i.test(path);
}

/** Whether a name promises a format that can be written. */
export function isWritableName(path: string): boolean {
  const format = formatOfName(path);
  return format !== undefined && format !== 'ser' && !isUnwritablyPacked(path, format);
}

/** A file name without its image extension: `a.fits.fz` gives `a`. */
export function imageStem(name: string): string {
  const unpacked = name.replace(PACKED, '');
  return isImageName(unpacked) ? unpacked.slice(0, -extname(unpacked).length) : unpacked;
}

/** The name for a file of this format, changed only if it has to be. Packing has to be asked for, so `.fz` goes. */
export function nameForFormat(name: string, format: WritableFormat): string {
  const unpacked = name.replace(PACKED, '');
  return formatOfName(unpacked) === format ? unpacked : imageStem(name) + EXTENSIONS[format][0];
}

export interface OutputType {
  readonly format: WritableFormat;
  readonly sampleType: SampleType;
}

/**
 * How to write a result that comes from `input`: in its format and sample type, unless others are `wanted`.
 * JPEG becomes 16-bit TIFF, SER and camera raw become FITS, and a type that the format cannot hold becomes the nearest that it can.
 */
export function outputType(
  input: { readonly format: ImageFormat; readonly sampleType: SampleType },
  wanted: Partial<OutputType> = {},
): OutputType {
  const own = input.format;
  const format = wanted.format ?? (own === 'jpeg' ? 'tiff' : own === 'ser' || own === 'raw' ? 'fits' : own);
  const sampleType = wanted.sampleType ?? (input.format === 'jpeg' ? 'uint16' : input.sampleType);
  return { format, sampleType: nearestHeld(format, sampleType) };
}

function nearestHeld(format: WritableFormat, type: SampleType): SampleType {
  if (format === 'jpeg') return 'uint8';
  if (format === 'fits' || type === 'uint8' || type === 'uint16') return type;
  if (format === 'png') return 'uint16';
  // XISF has no signed integers, and few programs read them from TIFF. Floats keep the negative values.
  if (type === 'int16') return 'float32';
  return type === 'int32' ? 'float64' : type;
}
