import { TOP_DOWN } from './cards.ts';
import { readInterleaved } from './codecs/interleave.ts';
import { corrupt } from './errors.ts';
import { checkSize } from './limits.ts';
import { readBytes, readUpTo, requireBytes, type SizedSource } from './source.ts';
import type { Card, Decoder } from './types.ts';

const HEADER_BYTES = 178;
const AT = {
  colour: 18,
  byteOrder: 22,
  width: 26,
  height: 30,
  bits: 34,
  frameCount: 38,
  localStart: 162,
  start: 170,
} as const;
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
/** In milliseconds. Time zones lie whole quarters of an hour apart. */
const ZONE_STEP = 900_000;
/** The top two bits of a time say what kind of clock it is from. */
const TICK_BITS = 62;
/** So much of the first frame shows which bits its samples use. */
const PROBE_BYTES = 2 ** 20;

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
  const isPartial = bits > 8 && bits < 16;
  const usesLowBits =
    isPartial && fitsLowBits(await readBytes(source, HEADER_BYTES, Math.min(frameBytes, PROBE_BYTES)), bits);
  return {
    ...size,
    channelCount,
    sampleType: type,
    frameCount,
    mosaic,
    metadata: {
      format: 'ser',
      sampleType: type,
      cards: [...texts, TOP_DOWN],
      ...(usesLowBits && { range: [0, 2 ** bits - 1] }),
    },
    decode(channels, { frame, serByteOrder }) {
      // The specification calls this flag "little-endian", but programs set it for big-endian data.
      const bigEndian = serByteOrder ? serByteOrder === 'big' : header.readInt32LE(AT.byteOrder) !== 0;
      const ordered = colour === COLOUR.bgr ? channels.toReversed() : channels;
      const layout = { type, stride: channelCount, bigEndian };
      return readInterleaved(source, HEADER_BYTES + frame * frameBytes, ordered, layout);
    },
    async frameCards(frame) {
      const hasTrailer = header.readUInt32LE(AT.frameCount) > 0;
      const stampOf = async (index: number): Promise<number> =>
        hasTrailer ? timeIn(await readUpTo(source, framesEnd + 8 * index, 8)) : NaN;
      const [local, start] = [AT.localStart, AT.start].map((at) => timeIn(header.subarray(at)));
      const [first, own] = [await stampOf(0), await stampOf(frame)];
      // Some programs fill the trailer with local times.
      const zone =
        Math.abs(first - local) < Math.abs(first - start) ? ZONE_STEP * Math.round((local - start) / ZONE_STEP) : 0;
      if (own) return timeCard('DATE-OBS', own - zone, 'UTC, from the SER trailer');
      if (!start) return timeCard('SERLOCAL', local, 'Local time at the start of the video');
      return timeCard(frame === 0 ? 'DATE-OBS' : 'SERSTART', start, 'UTC at the start of the video');
    },
  };
}

/** The specification puts samples of under 16 bits into the low bits, but some programs shift them up. */
function fitsLowBits(bytes: Buffer, bits: number): boolean {
  const used = new Uint16Array(bytes.buffer, bytes.byteOffset, bytes.length / 2).reduce((all, word) => all | word, 0);
  const isShifted = (word: number): boolean => word % 2 ** (16 - bits) === 0;
  return [used, ((used & 0xff) << 8) | (used >> 8)].some((word) => word < 2 ** bits && !isShifted(word));
}

/** In milliseconds since 1970, or NaN where there is no time. */
function timeIn(bytes: Buffer): number {
  if (bytes.length < 8) return NaN;
  const ticks = BigInt.asUintN(TICK_BITS, bytes.readBigUInt64LE()) - UNIX_EPOCH_TICKS;
  const time = Number(ticks / TICKS_PER_MILLISECOND);
  return time > 0 && new Date(time).getUTCFullYear() <= LAST_YEAR ? time : NaN;
}

function timeCard(key: string, time: number, comment: string): Card[] {
  return time ? [{ key, value: new Date(time).toISOString().replace('Z', ''), comment }] : [];
}
