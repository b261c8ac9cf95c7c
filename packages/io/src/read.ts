import type { BayerPattern, Samples } from '@rbf/core';
import { type OptionNames, warnOfUnknown } from '@rbf/core/internal';
import { clearTransparent } from './alpha.ts';
import { mosaicFromCards, requireBayer } from './bayer.ts';
import { endsWithMarker, frameKind } from './cards.ts';
import { FileFault } from './errors.ts';
import { openDecoder } from './open.ts';
import { withTrueRowOrder } from './row-order.ts';
import { newSamples, SAMPLE_TYPES } from './samples.ts';
import { withSource } from './source.ts';
import type { Decoder, ImageFile, ImageInfo } from './types.ts';

const ALPHA = 'alpha channel. Fully transparent pixels count as no data';

export interface InspectOptions {
  /** The pattern of the first stored cell of a one-channel image, or 'none'. Default: what the header says. */
  readonly bayer?: BayerPattern | 'none';
  /** Which frame of a video, cube or one-file sequence, from 0. Default 0. */
  readonly frameIndex?: number;
  /** Give the opacity of a PNG or TIFF as a last channel. Default false: a fully transparent pixel is 0, for no data. */
  readonly alpha?: boolean;
}

const INSPECT_OPTIONS: OptionNames<InspectOptions> = { bayer: true, frameIndex: true, alpha: true };

export interface ReadOptions extends InspectOptions {
  /**
   * Supplies the memory for the pixels: at least `byteLength` bytes, at an offset divisible by 8. It may be shared and
   * need not be cleared. The channels lie in it one after another. Default: new memory.
   */
  readonly allocate?: (byteLength: number) => Uint8Array;
  /** The only rows that are needed, each band without its end. Plain FITS skips the others and leaves them unset. */
  readonly rows?: readonly (readonly [from: number, to: number])[];
  /** For SER files whose flag is wrong. Default: the flag as capture programs use it, 0 for little-endian. */
  readonly serByteOrder?: 'little' | 'big';
}

const READ_OPTIONS: OptionNames<ReadOptions> = { ...INSPECT_OPTIONS, allocate: true, rows: true, serByteOrder: true };

/** Reads the header and checks that the file is complete. Rejects with a `FileError`, whose `code` says why. */
export function inspectImage(path: string, options: InspectOptions = {}): Promise<ImageInfo> {
  warnOfUnknown('inspectImage', options, INSPECT_OPTIONS);
  return withSource(path, async (source) =>
    describe(await chooseFrame(await openDecoder(source, path), options), options),
  );
}

/** Reads the pixels as they are stored: no row is flipped, and no profile or gamma applied. Rejects with a `FileError`. */
export function readImage(path: string, options: ReadOptions = {}): Promise<ImageFile> {
  warnOfUnknown('readImage', options, READ_OPTIONS);
  return withSource(path, async (source) => readFrame(await openDecoder(source, path), options));
}

/** `readImage` for a file that is in memory. */
export function decodeImage(bytes: Uint8Array, options: ReadOptions = {}): Promise<ImageFile> {
  warnOfUnknown('decodeImage', options, READ_OPTIONS);
  return withSource(bytes, async (source) => readFrame(await openDecoder(source, ''), options));
}

async function chooseFrame(file: Decoder, { frameIndex: frame = 0 }: InspectOptions): Promise<Decoder> {
  const { frameCount } = file;
  if (!Number.isInteger(frame) || frame < 0 || frame >= frameCount) {
    throw new FileFault('unsupported', `has no frame ${frame}. Choose one from 0 to ${frameCount - 1}.`);
  }
  if (!file.openFrame) return file;
  const own = await file.openFrame(frame);
  return { ...own, frameCount, decode: (channels, options) => own.decode(channels, { ...options, frame: 0 }) };
}

function describe(decoder: Decoder, options: InspectOptions): ImageInfo {
  const { width, height, sampleType, frameCount, hasAlpha = false } = decoder;
  const channelCount = decoder.channelCount + Number(hasAlpha && options.alpha === true);
  const stated = withTrueRowOrder(decoder.metadata);
  const metadata = hasAlpha && !options.alpha ? { ...stated, unread: [...(stated.unread ?? []), ALPHA] } : stated;
  const mosaic = options.bayer ?? decoder.mosaic ?? mosaicFromCards(metadata.cards, height);
  const bayer = channelCount === 1 && mosaic !== 'none' ? requireBayer(mosaic) : undefined;
  const kind = frameKind(metadata.cards);
  return {
    width,
    height,
    channelCount,
    sampleType,
    frameCount,
    byteLength: width * height * channelCount * SAMPLE_TYPES[sampleType].bytes,
    ...(bayer && { bayer }),
    ...(kind && { kind }),
    writtenByRbf: decoder.writtenByRbf ?? endsWithMarker(metadata.cards),
    metadata,
  };
}

async function readFrame(file: Decoder, options: ReadOptions): Promise<ImageFile> {
  const { frameIndex: frame = 0, rows, serByteOrder, allocate = (byteLength) => new Uint8Array(byteLength) } = options;
  const decoder = await chooseFrame(file, options);
  const info = describe(decoder, options);
  const { width, height, bayer, metadata } = info;
  const channels = channelsIn(allocate(info.byteLength), info);
  const alpha = decoder.hasAlpha && !options.alpha ? [newSamples(info.sampleType, width * height)] : [];
  await decoder.decode([...channels, ...alpha], { frame, rows, serByteOrder });
  if (alpha.length > 0) clearTransparent(channels, alpha[0]);
  const own = (await decoder.frameCards?.(frame)) ?? [];
  const cards = [...metadata.cards.filter(({ key }) => !own.some((card) => card.key === key)), ...own];
  return { image: { width, height, channels, ...(bayer && { bayer }) }, metadata: { ...metadata, cards } };
}

function channelsIn(memory: Uint8Array, { width, height, channelCount, sampleType, byteLength }: ImageInfo): Samples[] {
  if (memory.byteLength < byteLength) {
    throw new RangeError(`allocate gave ${memory.byteLength} bytes and the image needs ${byteLength}.`);
  }
  const { array, bytes } = SAMPLE_TYPES[sampleType];
  const length = width * height;
  return Array.from(
    { length: channelCount },
    (_, index) => new array(memory.buffer, memory.byteOffset + index * length * bytes, length),
  );
}
