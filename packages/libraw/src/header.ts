import type { Engine } from './engine.ts';

/** What a camera raw file says about its picture. What it does not say is undefined. */
export interface RawHeader {
  /** The active area, without the sensor's covered border. */
  readonly width: number;
  readonly height: number;
  /** 1 for a mosaic or a mono sensor, and 3 for a file that the camera or a converter has demosaiced. */
  readonly channelCount: number;
  /** The colours of the first stored cell, row by row: 4 letters for a Bayer mosaic, and 36 for X-Trans. */
  readonly pattern?: string;
  /** The mean value of a pixel in the dark, and the value at which it saturates. */
  readonly black: number;
  readonly white: number;
  readonly camera: string;
  /** By the camera's clock, in ISO 8601. It has a zone only if the camera knew it. */
  readonly time?: string;
  readonly seconds?: number;
  readonly iso?: number;
  /** In millimetres. */
  readonly focalLength?: number;
  readonly fNumber?: number;
}

/** The ways of packing a DNG that need a library beside LibRaw, by the value of the Compression tag. */
const FOREIGN_CODECS: Record<number, string | undefined> = {
  8: 'Deflate',
  9: 'VC-5',
  34892: 'lossy',
  52546: 'JPEG XL',
};
const BAYER = /^(RGGB|BGGR|GRBG|GBRG)$/;
const X_TRANS_SIDE = 6;

export function describe({ numbers, texts }: Engine): RawHeader {
  const { width, height, colours, black, white } = numbers;
  // LibRaw keeps these in 32 bits, whose last digits are noise.
  const stated = (value: number): number | undefined =>
    value > 0 && value < Infinity ? Number(value.toPrecision(6)) : undefined;
  return {
    width,
    height,
    channelCount: texts.pattern || colours < 3 ? 1 : 3,
    pattern: repeatingCell(texts.pattern ?? ''),
    black,
    white,
    camera: `${texts.make} ${texts.model}`.trim(),
    time: clockTime(numbers.timestamp, texts),
    seconds: stated(numbers.seconds),
    iso: stated(numbers.iso),
    focalLength: stated(numbers.focalLength),
    fNumber: stated(numbers.fNumber),
  };
}

/** What the file is, in words, if its pixels cannot be given as a mosaic, grey or RGB. */
export function unsupportedKind({ numbers, texts: { pattern = '' } }: Engine): string | undefined {
  const codec = FOREIGN_CODECS[numbers.dngCompression];
  const colours = [...new Set(pattern)].join('');
  if (numbers.isFloat) return 'a DNG of floating-point values';
  if (codec) return `a DNG with ${codec} compression`;
  if (numbers.hasDecoder === 0)
    return "a raw file in a coding that LibRaw cannot unpack, such as Nikon's High Efficiency";
  if (numbers.isDiagonal) return 'a raw file from a Super CCD, whose pixels lie diagonally';
  if (colours.length > 3 || (!pattern && numbers.colours > 3)) {
    return `a raw file from a four-colour sensor${colours && ` (${colours})`}`;
  }
  if (pattern && !repeatingCell(pattern)) return 'a raw file whose colour mosaic is neither Bayer nor X-Trans';
  return undefined;
}

function clockTime(timestamp: number, { subseconds = '', zone = '' }: Engine['texts']): string | undefined {
  const date = new Date(1000 * timestamp);
  if (!(timestamp > 0 && date.getUTCFullYear() <= 9999)) return undefined;
  const fraction = /^\d+/.exec(subseconds)?.[0];
  return (
    date.toISOString().slice(0, 19) + (fraction ? `.${fraction}` : '') + (/^[+-]\d\d:\d\d$/.test(zone) ? zone : '')
  );
}

/** The Bayer or X-Trans cell that repeats over a square of colour letters, if there is one. */
function repeatingCell(square: string): string | undefined {
  const bayer = cellOf(square, 2);
  if (bayer !== undefined) return BAYER.test(bayer) ? bayer : undefined;
  const cell = cellOf(square, X_TRANS_SIDE) ?? '';
  return /^[RGB]+$/.test(cell) && new Set(cell).size === 3 ? cell : undefined;
}

function cellOf(square: string, side: number): string | undefined {
  const width = Math.sqrt(square.length);
  const repeats = [...square].every(
    (colour, i) => colour === square[(Math.floor(i / width) % side) * width + ((i % width) % side)],
  );
  if (!repeats) return undefined;
  return Array.from({ length: side }, (_, y) => square.slice(y * width, y * width + side)).join('');
}
