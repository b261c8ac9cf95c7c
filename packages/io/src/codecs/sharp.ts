import type { Image, Samples, Size } from '@rbf/core';
import type { Sharp } from 'sharp';
import { corrupt, FileFault } from '../errors.ts';
import { MAX_IMAGE_BYTES, MAX_PIXELS } from '../limits.ts';
import { SAMPLE_TYPES, sampleTypeOf } from '../samples.ts';
import { readBytes, type SizedSource } from '../source.ts';
import type { SampleType } from '../types.ts';
import { deinterleave, interleave } from './interleave.ts';

/** The types that pass through sharp unchanged, under its names. */
export const SHARP_DEPTHS: Partial<Record<SampleType, 'uchar' | 'ushort' | 'float'>> = {
  uint8: 'uchar',
  uint16: 'ushort',
  float32: 'float',
};

/** Fields of a JPEG header that decoders ignore. Some phones get them wrong in every picture. */
const HARMLESS_WARNING = /Invalid SOS parameters|unknown JFIF revision/;

async function loadSharp(): Promise<typeof import('sharp').default> {
  try {
    return (await import('sharp')).default;
  } catch {
    throw new FileFault(
      'unsupported',
      'needs the sharp package, which does not load here. Reinstall rbf, or use FITS.',
    );
  }
}

function firstLine(error: unknown): string {
  return (error instanceof Error ? error.message : String(error)).split('\n')[0].replace(/[\s.:]+$/, '');
}

/** Left alone, sharp gives 8-bit sRGB through the file's profile. Holding it to the file's own space keeps the samples. */
export async function decodeWithSharp(source: SizedSource, size: Size, channels: readonly Samples[]): Promise<void> {
  if (source.size > MAX_IMAGE_BYTES) throw new FileFault('too-large', 'is over 4 GiB. Save it as FITS.');
  const type = sampleTypeOf({ ...size, channels });
  const [sharp, bytes] = await Promise.all([loadSharp(), readBytes(source, 0, source.size)]);
  const decode = async (failOn: 'warning' | 'error'): Promise<{ data: Buffer; info: Size & { channels: number } }> => {
    const pipeline = sharp(bytes, { ignoreIcc: true, limitInputPixels: MAX_PIXELS, failOn });
    const { space, width, height, hasAlpha } = await pipeline.metadata();
    if (width !== size.width || height !== size.height) throw new Error('it gives two different sizes');
    // Raw 8-bit grey would lose its alpha. As sRGB, the grey is only repeated.
    const output = space === 'b-w' && hasAlpha ? 'srgb' : space;
    const raw = pipeline.pipelineColourspace(space).toColourspace(output).raw({ depth: SHARP_DEPTHS[type] });
    return raw.toBuffer({ resolveWithObject: true });
  };
  // Harmless TIFF tags raise warnings, but in a JPEG most warnings mean damaged pixels.
  const { data, info } = await decode(bytes[0] === 0xff ? 'warning' : 'error')
    .catch((error: Error) => (HARMLESS_WARNING.test(error.message) ? decode('error') : Promise.reject(error)))
    .catch((error: unknown) => {
      throw corrupt(firstLine(error));
    });
  const { array, bytes: sampleBytes } = SAMPLE_TYPES[type];
  const length = channels[0].length * info.channels;
  if (data.length !== length * sampleBytes || info.channels < channels.length)
    throw corrupt('its channels do not add up');
  // Alpha is the last sample, also where grey was repeated.
  const places = channels.map((_, index) =>
    index === channels.length - 1 && index % 2 === 1 ? info.channels - 1 : index,
  );
  deinterleave(new array(data.buffer, data.byteOffset, length), channels, info.channels, places);
}

/** For 8 and 16 bits. */
export async function encodeWithSharp(image: Image, chooseFormat: (pipeline: Sharp) => Sharp): Promise<Buffer> {
  const sharp = await loadSharp();
  const type = sampleTypeOf(image);
  const channels = image.channels.length as 1 | 2 | 3 | 4;
  const [grey, colour] = type === 'uint8' ? ['b-w', 'srgb'] : ['grey16', 'rgb16'];
  const space = channels < 3 ? grey : colour;
  const raw = { width: image.width, height: image.height, channels };
  // Sharp takes no shared memory, and only a lone channel is not copied already.
  const pixels = interleave(image.channels, type);
  try {
    const pipeline = sharp(channels === 1 ? pixels.slice() : pixels, { raw, limitInputPixels: MAX_PIXELS });
    return await chooseFormat(pipeline.pipelineColourspace(space).toColourspace(space)).toBuffer();
  } catch (error) {
    throw new FileFault('unsupported', `cannot be written in this format: ${firstLine(error)}. Choose FITS.`);
  }
}

/** For a web page, from 8 bits: made quickly, and a third of the size of a JPEG that is written as a file. */
export function encodeSmallJpeg(image: Image): Promise<Buffer> {
  return encodeWithSharp(image, (pipeline) => pipeline.jpeg({ quality: 80, optimiseCoding: false }));
}
