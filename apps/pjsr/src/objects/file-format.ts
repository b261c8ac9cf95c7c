import { formatOfName, type ImageInfo } from '@rbf/io';
import { call } from '../runtime.ts';
import { reportingFailure } from './console.ts';
import { ColorSpace } from './constants.ts';
import type { Image } from './image.ts';
import { cardFromKeyword, type FITSKeyword, keywordFromCard, withMosaicOf } from './keywords.ts';
import { converted, formatOfType, normalised, sampleFormat, type SampleFormat } from './samples.ts';
import { saveImage } from './window.ts';

export class FileFormat {
  /** Such as `XISF`. */
  readonly name: string;
  readonly isNull: boolean;
  readonly canStoreKeywords: boolean;

  /** By name or by extension. */
  constructor(...[name]: [name: string, toRead?: boolean, toWrite?: boolean]) {
    this.name = formatOfName(`image.${name}`)?.toUpperCase() ?? '';
    this.isNull = this.name === '';
    this.canStoreKeywords = ['FITS', 'XISF'].includes(this.name);
  }
}

export class ImageDescription {
  width = 0;
  height = 0;
  numberOfChannels = 0;
  colorSpace: number = ColorSpace.Gray;
  bitsPerSample = 16;
  ieeefpSampleFormat = false;
}

function describe({ width, height, channelCount, sampleType }: ImageInfo): ImageDescription {
  const { bits, isReal } = formatOfType(sampleType);
  const colorSpace = channelCount >= 3 ? ColorSpace.RGB : ColorSpace.Gray;
  const shape = { width, height, numberOfChannels: channelCount, colorSpace };
  return Object.assign(new ImageDescription(), shape, { bitsPerSample: bits, ieeefpSampleFormat: isReal });
}

/** Reads or writes a file without a window. Scripts use it to read keywords without the pixels. */
export class FileFormatInstance {
  readonly format: FileFormat;
  readonly isNull: boolean;
  filePath = '';
  keywords: FITSKeyword[] = [];
  #format: SampleFormat | undefined;

  constructor(format: FileFormat) {
    this.format = format;
    this.isNull = format.isNull;
  }

  get isOpen(): boolean {
    return this.filePath !== '';
  }

  /** One description, or none after printing why the file cannot be read. */
  open(...[path]: [path: string, hints?: string]): ImageDescription[] {
    const info = reportingFailure(() => call('inspectImage', path));
    this.filePath = info ? path : '';
    this.keywords = info?.metadata.cards.map(keywordFromCard) ?? [];
    return info ? [describe(info)] : [];
  }

  readImage(image: Image): boolean {
    const file = reportingFailure(() => normalised(call('readImage', this.#path())));
    if (file) image.pixels = converted(file.image, image.format.type);
    return file !== undefined;
  }

  /** The file appears when the image is written. */
  create(...[path]: [path: string, hints?: string]): boolean {
    this.filePath = path;
    this.keywords = [];
    return true;
  }

  setOptions({ bitsPerSample, ieeefpSampleFormat }: ImageDescription): boolean {
    this.#format = sampleFormat(bitsPerSample, ieeefpSampleFormat);
    return true;
  }

  /** A file holds one image, which needs no name. */
  setImageId(id: string): boolean;
  setImageId(): boolean {
    return this.isOpen;
  }

  writeImage(image: Image): boolean {
    const sampleType = (this.#format ?? image.format).type;
    const metadata = { format: 'xisf', sampleType, cards: this.keywords.map(cardFromKeyword) } as const;
    return saveImage(this.#path(), {
      image: withMosaicOf(metadata.cards, converted(image.pixels, sampleType)),
      metadata,
    });
  }

  close(): boolean {
    this.filePath = '';
    return true;
  }

  #path(): string {
    if (!this.isOpen) throw new Error('This FileFormatInstance has no file. Call open() or create() first.');
    return this.filePath;
  }
}
