import type { Samples } from '@rbf/core';
import { cardValue, cardWord, withoutLayout } from '../cards.ts';
import { incomplete, FileFault } from '../errors.ts';
import { checkSize, MAX_CHANNELS } from '../limits.ts';
import { SAMPLE_TYPES } from '../samples.ts';
import { readBytes, readUpTo, requireBytes, type Source } from '../source.ts';
import type { Card, Decoder } from '../types.ts';
import { type Encoding, readEncoding, storedNumbers, toPhysical } from './encoding.ts';
import { type Hdu, padToBlock, readAxes, readBitpix, readHdus } from './hdu.ts';
import { chunkLength, readStoredBits } from './stored-bits.ts';
import { openTiles, untiledCards } from './tiles.ts';

/** Opens the first image of a FITS file. One in an extension also gets the cards of the primary header. */
export async function openFits(source: Source): Promise<Decoder> {
  let primary: Hdu | undefined;
  let hasExtensions = false;
  const hdus = readHdus(source);
  for await (const hdu of hdus) {
    const found = findImage(hdu, !primary);
    if (found) {
      const first = await openImage(source, found, primary?.cards ?? []);
      const more = cardWord(hdu.cards, 'PROGRAM').startsWith('SIRIL') ? await laterFrames(hdus, found) : [];
      if (more.length === 0 || first.frameCount > 1) return (await hasMore(source, hdu)) ? withUnread(first) : first;
      const openFrame = async (frame: number): Promise<Decoder> =>
        frame ? openImage(source, more[frame - 1], []) : first;
      return { ...first, frameCount: 1 + more.length, openFrame };
    }
    hasExtensions = primary !== undefined;
    primary ??= hdu;
  }
  // An empty header with nothing after it is how a compressed file begins.
  if (!hasExtensions && primary?.dataBytes === 0) throw incomplete();
  throw new FileFault('not-an-image', 'is a FITS file with no image in it. A table or a spectrum?');
}

/** A gzip stream would have to be unpacked to its end to tell. */
async function hasMore(source: Source, { dataStart, dataBytes }: Hdu): Promise<boolean> {
  return 'size' in source && (await readUpTo(source, dataStart + padToBlock(dataBytes), 8)).toString() === 'XTENSION';
}

function withUnread(decoder: Decoder): Decoder {
  return { ...decoder, metadata: { ...decoder.metadata, unread: ['further FITS extensions'] } };
}

interface Found {
  readonly hdu: Hdu;
  readonly axes: readonly number[];
  readonly isTiled: boolean;
}

function findImage(hdu: Hdu, isPrimary: boolean): Found | undefined {
  const isTiled = cardValue(hdu.cards, 'ZIMAGE') === true;
  const axes = isTiled ? readAxes(hdu.cards, 'ZNAXIS') : hdu.axes;
  const isImage = isPrimary || isTiled || cardWord(hdu.cards, 'XTENSION') === 'IMAGE';
  return isImage && axes.length >= 2 && !axes.includes(0) ? { hdu, axes, isTiled } : undefined;
}

/** Siril's one-file sequence has a nameless extension for each frame. Its profiles and thumbnails have names. */
async function laterFrames(rest: AsyncIterable<Hdu>, first: Found): Promise<Found[]> {
  const frames: Found[] = [];
  for await (const hdu of rest) {
    const found = ['', 'COMPRESSED_IMAGE'].includes(cardWord(hdu.cards, 'EXTNAME')) ? findImage(hdu, false) : undefined;
    if (found?.axes.length === first.axes.length) frames.push(found);
  }
  return frames;
}

async function openImage(source: Source, { hdu, axes, isTiled }: Found, inherited: readonly Card[]): Promise<Decoder> {
  const [width, height, depth = 1] = axes;
  const channelCount = depth <= MAX_CHANNELS ? depth : 1;
  const frameCount = axes.slice(2).reduce((product, length) => product * length, 1) / channelCount;
  const own = isTiled ? untiledCards(hdu.cards) : hdu.cards;
  const encoding = readEncoding(own, readBitpix(hdu.cards, isTiled ? 'ZBITPIX' : 'BITPIX'));
  checkSize({ width, height }, channelCount, SAMPLE_TYPES[encoding.sampleType].bytes);
  await requireBytes(source, hdu.dataStart + hdu.dataBytes);

  const readTiles = isTiled ? openTiles(source, hdu, axes, encoding) : undefined;
  const ownKeys = new Set(own.filter((card) => card.value !== undefined).map((card) => card.key));
  const cards = withoutLayout([...inherited.filter((card) => !ownKeys.has(card.key)), ...own]);
  const planeBytes = (width * height * Math.abs(encoding.bitpix)) / 8;
  return {
    width,
    height,
    channelCount,
    frameCount,
    sampleType: encoding.sampleType,
    metadata: { format: 'fits', cards, ...encoding.metadata },
    async decode(channels, { frame, rows = [[0, height]] }) {
      if (readTiles) return readTiles(channels, frame * channelCount);
      for (const [index, channel] of channels.entries()) {
        const planeStart = hdu.dataStart + (frame * channelCount + index) * planeBytes;
        for (const band of rows) {
          const [from, to] = band.map((row) => Math.max(0, Math.ceil(row)));
          const part = channel.subarray(from * width, to * width);
          await readPlane(source, planeStart + from * (planeBytes / height), encoding, part);
        }
      }
    },
  };
}

async function readPlane(source: Source, start: number, encoding: Encoding, plane: Samples): Promise<void> {
  const sampleBytes = Math.abs(encoding.bitpix) / 8;
  const step = chunkLength(sampleBytes);
  // Unsigned 64-bit integers get their offset before they are rounded to doubles.
  const early = encoding.bitpix === 64 && encoding.scale === 1 && encoding.blank === undefined ? encoding.zero : 0;
  const offset = Math.trunc(early);
  for (let first = 0; first < plane.length; first += step) {
    const part = plane.subarray(first, first + step);
    const position = start + first * sampleBytes;
    if (encoding.isDirect) {
      await readStoredBits(source, position, part);
    } else {
      const bytes = await readBytes(source, position, part.length * sampleBytes);
      toPhysical(storedNumbers(bytes, encoding.bitpix, offset), part, { ...encoding, zero: encoding.zero - offset });
    }
  }
}
