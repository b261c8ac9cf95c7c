import { LibRawError, type RawFile, type RawHeader, readRawHeader, readRawPixels } from '@rbf/libraw';
import { TOP_DOWN } from './cards.ts';
import { corrupt, FileFault, incomplete } from './errors.ts';
import { cameraCards } from './exif.ts';
import { checkRatio, checkSize, MAX_DEFLATE_RATIO } from './limits.ts';
import type { SizedSource } from './source.ts';
import type { Card, Decoder } from './types.ts';

/** The sensor's own values within its active area. The black level stays in them, as it does in a FITS camera's. */
export function openRaw(source: SizedSource): Decoder {
  const file: RawFile = { size: source.size, read: (target, position) => source.readNow(target, position) };
  let header = translating(() => readRawHeader(file));
  const { width, height, channelCount, pattern } = header;
  checkSize(header, channelCount, 2);
  checkRatio(width * height * channelCount * 2, source.size, MAX_DEFLATE_RATIO);
  const mosaic: Card[] = pattern ? [{ key: 'BAYERPAT', value: pattern, comment: 'Colour pattern' }] : [];
  const cards = [...cameraCards(header), ...mosaic, TOP_DOWN, ...levelCards(header)];
  return {
    width,
    height,
    channelCount,
    sampleType: 'uint16',
    frameCount: 1,
    mosaic: pattern ?? 'none',
    metadata: { format: 'raw', sampleType: 'uint16', cards },
    decode(channels) {
      header = translating(() => readRawPixels(file, channels as Uint16Array[]));
      return Promise.resolve();
    },
    frameCards: () => Promise.resolve(levelCards(header)),
  };
}

function levelCards({ black, white }: RawHeader): Card[] {
  return [
    { key: 'CBLACK', value: Number(black.toFixed(2)), comment: "The camera's black level, not subtracted" },
    { key: 'CWHITE', value: white, comment: 'Where the sensor saturates' },
  ];
}

function translating(read: () => RawHeader): RawHeader {
  try {
    return read();
  } catch (error) {
    if (!(error instanceof LibRawError)) throw error;
    if (error.code === 'truncated') throw incomplete();
    if (error.code === 'damaged') throw corrupt('LibRaw cannot decode it');
    if (error.code === 'too-large') throw new FileFault('too-large', 'needs more than the 2 GiB that LibRaw has.');
    const kind = error.code === 'unknown' ? 'damaged, or a kind of raw file that LibRaw does not know' : error.message;
    const wayOut = 'Convert it to FITS or TIFF first, for example with "convertraw" in Siril';
    throw new FileFault('camera-raw', `is ${kind}. ${wayOut}.`);
  }
}
