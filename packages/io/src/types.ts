import type { BayerPattern, Image, Samples, Size } from '@rbf/core';

export type WritableFormat = 'fits' | 'xisf' | 'tiff' | 'png' | 'jpeg';
export type ImageFormat = WritableFormat | 'ser' | 'raw';
export type SampleType = 'uint8' | 'uint16' | 'int16' | 'uint32' | 'int32' | 'float32' | 'float64';
export type FrameKind = 'light' | 'dark' | 'flat' | 'bias';

/** A FITS header card. HISTORY and COMMENT have only a `comment`, and a value that was left blank is null. */
export interface Card {
  readonly key: string;
  readonly value?: string | number | boolean | null;
  readonly comment?: string;
  /** A number as the file spelled it. It is written again while it equals `value`, so no digit is lost. */
  readonly literal?: string;
}

/** A property or another child of an XISF image, as XML holds it. Data that lay in a block are its text, in base64. */
export interface XisfElement {
  /** `Property`, `Resolution`, `RGBWorkingSpace` or `DisplayFunction`. */
  readonly name: string;
  readonly attributes: Readonly<Record<string, string | undefined>>;
  readonly text?: string;
}

/** All of a file but its pixels, as plain data. Give it to `writeImage` to write a file like the one that was read. */
export interface Metadata {
  readonly format: ImageFormat;
  /** The type in the file. FITS integers with scaling or BLANK are floats in memory. */
  readonly sampleType: SampleType;
  /** In every format. Cards that only describe the layout (BITPIX, NAXIS, BZERO...) are left out. */
  readonly cards: readonly Card[];
  /** The samples that mean black and white, where the file declares them. */
  readonly range?: readonly [number, number];
  /** For scaled FITS integers: value = zero + scale * (the signed number that is stored). */
  readonly scaling?: { readonly zero: number; readonly scale: number };
  readonly iccProfile?: Uint8Array;
  /** How a viewer turns the picture, as in EXIF (1 to 8). It is never applied to the pixels. */
  readonly orientation?: number;
  /** Only XISF holds these. The properties that have a counterpart in FITS are among the cards too. */
  readonly xisfElements?: readonly XisfElement[];
  /** What was added to every sample to keep it positive, as a share of white. Only XISF holds it. */
  readonly pedestal?: number;
  /** What else the file holds, in words. No output has it. */
  readonly unread?: readonly string[];
}

export interface ImageInfo extends Size {
  readonly channelCount: number;
  /** The type of the channels that `readImage` gives. */
  readonly sampleType: SampleType;
  /** More than 1 for a SER video, a deep FITS cube or Siril's one-file sequence. */
  readonly frameCount: number;
  /** What `readImage` asks of `allocate`. */
  readonly byteLength: number;
  readonly bayer?: BayerPattern;
  /** Absent when the header does not say. */
  readonly kind?: FrameKind;
  /** Whether the header comes from `registeredMetadata`, and no other program has added to it since. */
  readonly writtenByRbf: boolean;
  readonly metadata: Metadata;
}

export interface ImageFile {
  readonly image: Image;
  readonly metadata: Metadata;
}

/** What a format's reader makes of a header, once it knows that the file is complete. */
export interface Decoder extends Size {
  readonly channelCount: number;
  readonly sampleType: SampleType;
  readonly frameCount: number;
  readonly metadata: Metadata;
  /** The pattern of the first stored cell, where the format has its own field for it. It outranks the cards. */
  readonly mosaic?: string;
  /** Whether the file has opacity beside its channels. `decode` then takes one channel more, for that. */
  readonly hasAlpha?: boolean;
  /** For a format that has no cards to say so. */
  readonly writtenByRbf?: boolean;
  /** Sets every sample of `channels`, which but for alpha lie one after another in one buffer. */
  decode(channels: readonly Samples[], options: DecodeOptions): Promise<void>;
  /** Where each frame has a header of its own: a decoder of that frame alone. */
  openFrame?(frame: number): Promise<Decoder>;
  /** Cards that hold for one frame only, or are known once it is decoded. They replace those of the same key. */
  frameCards?(frame: number): Promise<Card[]>;
}

export interface DecodeOptions {
  readonly frame: number;
  /** Other rows may be left unset. */
  readonly rows?: readonly (readonly [from: number, to: number])[];
  readonly serByteOrder?: 'little' | 'big';
}

/** A file, piece by piece. Each piece may be overwritten when the next is asked for. */
export type Chunks = Iterable<Uint8Array>;
