import { TOP_DOWN } from './cards.ts';
import { readInterleaved } from './codecs/interleave.ts';
import { corrupt } from './errors.ts';
import { checkSize } from './limits.ts';
import { readBytes, readUpTo, requireBytes, type SizedSource } from './source.ts';
import type { Card, Decoder } from './types.ts';

const HEADER_BYTES = 178;
const AT = { colour: 18, byteOrder: 22, width: 26, height: 30, bits: 34, frameCount: 38 } as const;
const TEXT_AT = { OBSERVER: 42, INSTRUME: 82, TELESCOP: 122 };
const TEXT_BYTES = 40;
const COLOUR = { mono: 0, rgb: 100, bgr: 101 } as const;
const MOSAICS: Record<number, string | undefined> = {
  8: 'RGGB',
  9: 'GRBG',
  10: 'GBRG',
  11: 'BGGR',
  16: 'CYYM',
  17: 'YCMY',
  18: 'YMCY',
  19: 'MYYC',
};
/** Times count 100 ns from the year 1. */
const TICKS_PER_MILLISECOND = 10_000n;
const UNIX_EPOCH_TICKS = 621_355_968_000_000_000n;
const LAST_YEAR = 9999;

export async function openSer(source: SizedSource): Promise<Decoder> {
  const header = await readBytes(source, 0, HEADER_BYTES);
  const [colour, bits] = [header.readInt32LE(AT.colour), header.readInt32LE(AT.bits)];
  const size = { width: header.readInt32LE(AT.width), height: header.readInt32LE(AT.height) };
  const channelCount = colour === COLOUR.rgb || colour === COLOUR.bgr ? 3 : 1;
  const mosaic = MOSAICS[colour];
  if (bits < 1 || bits > 16 || (channelCount === 1 && colour !== COLOUR.mono && !mosaic)) {
    throw corrupt('its SER header is not valid');
  }
  const [type, sampleBytes] = bits > 8 ? (['uint16', 2] as const) : (['uint8', 1] as const);
  checkSize(size, channelCount, sampleBytes);
  const frameBytes = size.width * size.height * channelCount * sampleBytes;
  // A capture that was cut short never fills in its count.
  const frameCount = header.readUInt32LE(AT.frameCount) || Math.floor((source.size - HEADER_BYTES) / frameBytes);
  const framesEnd = HEADER_BYTES + Math.max(1, frameCount) * frameBytes;
  await requireBytes(source, framesEnd);

  const texts = Object.entries(TEXT_AT).flatMap(([key, at]) => {
    const value = header
      .toString('latin1', at, at + TEXT_BYTES)
      .split('\0')[0]
      .trim();
    return value ? [{ key, value }] : [];
  });
  return {
    ...size,
    channelCount,
    sampleType: type,
    frameCount,
    mosaic,
    metadata: { format: 'ser', sampleType: type, cards: [...texts, TOP_DOWN] },
    decode(channels, { frame, serByteOrder }) {
      // The specification calls this flag "little-endian", but programs set it for big-endian data.
      const bigEndian = serByteOrder ? serByteOrder === 'big' : header.readInt32LE(AT.byteOrder) !== 0;
      const ordered = colour === COLOUR.bgr ? channels.toReversed() : channels;
      const layout = { type, stride: channelCount, bigEndian };
      return readInterleaved(source, HEADER_BYTES + frame * frameBytes, ordered, layout);
    },
    async frameCards(frame) {
      const hasTimes = header.readUInt32LE(AT.frameCount) > 0 && source.size >= framesEnd + 8 * frameCount;
      return hasTimes ? timeCards(await readUpTo(source, framesEnd + 8 * frame, 8)) : [];
    },
  };
}

function timeCards(stamp: Buffer): Card[] {
  const ticks = stamp.readBigUInt64LE() - UNIX_EPOCH_TICKS;
  const date = new Date(Number(ticks / TICKS_PER_MILLISECOND));
  if (ticks <= 0n || date.getUTCFullYear() > LAST_YEAR) return [];
  return [{ key: 'DATE-OBS', value: date.toISOString().replace('Z', ''), comment: 'UTC, from the SER trailer' }];
}
