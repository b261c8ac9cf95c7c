import { incomplete, FileFault } from './errors.ts';
import { openFits } from './fits/read.ts';
import { formatOfName, isCameraRawName, isImageName } from './formats.ts';
import { readUpTo, type SizedSource, type Source } from './source.ts';
import type { Decoder, ImageFormat } from './types.ts';

/** Camera raw has no one signature. */
type Signed = Exclude<ImageFormat, 'raw'> | 'gzip';

const SIGNATURES: Record<Signed, readonly string[]> = {
  fits: ['SIMPLE  =', 'SIMPLE='],
  gzip: ['\x1f\x8b\x08'],
  xisf: ['XISF0100'],
  tiff: ['II*\0', 'MM\0*', 'II+\0', 'MM\0+'],
  png: ['\x89PNG\r\n\x1a\n'],
  jpeg: ['\xff\xd8\xff'],
  ser: ['LUCAM-RECORDER'],
};
/** Enough for every signature. */
const SIGNATURE_BYTES = 16;

/** Canon (three kinds), Fujifilm, Olympus, Panasonic, Minolta and Sigma. */
const RAW_SIGNATURE =
  /^(II\*\0.{4}CR|.{4}ftypcrx |II.{4}HEAPCCDR|FUJIFILMCCD-RAW|IIR[OS].\0\0\0|MMOR\0|IIU\0|\0MRM|FOVb)/s;

/** Only FITS is loaded ahead, so that a run pays for no reader that it does not use. */
const OPENERS: Record<ImageFormat | 'gzip', (source: SizedSource, name: string) => Promise<Decoder>> = {
  fits: openFits,
  gzip: openGzip,
  xisf: async (source) => (await import('./xisf/read.ts')).openXisf(source),
  tiff: async (source) => (await import('./tiff/read.ts')).openTiff(source),
  png: async (source) => (await import('./png.ts')).openPng(source),
  jpeg: async (source) => (await import('./jpeg.ts')).openJpeg(source),
  ser: async (source) => (await import('./ser.ts')).openSer(source),
  raw: async (source) => (await import('./raw.ts')).openRaw(source),
};

async function readStart(source: Source): Promise<string> {
  return (await readUpTo(source, 0, SIGNATURE_BYTES)).toString('latin1');
}

export async function formatOfContent(source: Source): Promise<Signed | undefined> {
  const start = await readStart(source);
  const formats = Object.keys(SIGNATURES) as Signed[];
  return formats.find((format) => SIGNATURES[format].some((signature) => start.startsWith(signature)));
}

/** Picks the reader by the first bytes. The name counts only where they leave a doubt. */
export async function openDecoder(source: SizedSource, name: string): Promise<Decoder> {
  const start = await readStart(source);
  const format = await formatOfContent(source);
  const isBlank = /^\0*$/.test(start);
  // Most raw formats are TIFF files whose first image is a thumbnail.
  const mayBeRaw = format === 'tiff' || (format === undefined && !isBlank);
  if (RAW_SIGNATURE.test(start) || (mayBeRaw && isCameraRawName(name))) return OPENERS.raw(source, name);
  if (format) return OPENERS[format](source, name);
  // SER writers put what they like in its signature.
  if (formatOfName(name) === 'ser') return OPENERS.ser(source, name);

  // Some programs and network shares give a file its length first and its bytes later.
  const signatures = Object.values(SIGNATURES).flat();
  const mayGrow = isBlank || signatures.some((signature) => signature.startsWith(start));
  throw mayGrow && isImageName(name) ? incomplete() : notAnImage(name);
}

function notAnImage(name: string): FileFault {
  const known = 'rbf reads FITS (also gzipped), XISF, TIFF, PNG, JPEG, SER and camera raw';
  if (!formatOfName(name)) return new FileFault('not-an-image', `is not an image: ${known}.`);
  return new FileFault('corrupt', `is not an image, despite its name: ${known}. Unpack, copy or export it again.`);
}

async function openGzip(packed: SizedSource, name: string): Promise<Decoder> {
  const source = new (await import('./codecs/gzip-source.ts')).GzipSource(packed);
  try {
    if ((await formatOfContent(source)) !== 'fits') throw notAnImage(name);
    const decoder = await openFits(source);
    return {
      ...decoder,
      async decode(channels, options) {
        try {
          await decoder.decode(channels, options);
          await source.verify();
        } finally {
          source.close();
        }
      },
    };
  } finally {
    source.close();
  }
}
