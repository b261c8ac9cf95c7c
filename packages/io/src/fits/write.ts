import type { Image, Samples } from '@rbf/core';
import { newSamples, SAMPLE_TYPES, sampleTypeOf } from '../samples.ts';
import type { Card, Chunks, Metadata, SampleType } from '../types.ts';
import { STORAGE } from './encoding.ts';
import { formatCards } from './format-cards.ts';
import { padToBlock } from './hdu.ts';
import { chunkLength, toStoredBits } from './stored-bits.ts';

/** How a file holds an image's samples, compressed or not. */
export interface Storage {
  readonly type: SampleType;
  readonly bitpix: number;
  readonly axes: readonly number[];
  /** What is still to be taken off the result of `toStored`, to make it signed. */
  readonly zero: number;
  readonly scalingCards: readonly Card[];
  readonly toStored: (samples: Samples) => Samples;
}

/** With `metadata.scaling`, the image holds physical values and `metadata.sampleType` is what they are packed into. */
export function storageOf(image: Image, { scaling, sampleType }: Metadata): Storage {
  const type = scaling ? sampleType : sampleTypeOf(image);
  const { zero, scale } = scaling ?? { zero: STORAGE[type].zero, scale: 1 };
  const scalingCards = [
    { key: 'BZERO', value: zero },
    { key: 'BSCALE', value: scale },
  ];
  return {
    type,
    ...STORAGE[type],
    axes: [image.width, image.height, ...(image.channels.length > 1 ? [image.channels.length] : [])],
    scalingCards: zero !== 0 || scale !== 1 ? scalingCards : [],
    toStored: (samples) => (scaling ? pack(samples, type, scaling) : samples),
  };
}

export function headerBytes(cards: readonly Card[]): Uint8Array {
  const header = `${formatCards(cards).join('')}END`;
  return Buffer.from(header.padEnd(padToBlock(header.length)), 'latin1');
}

export function* encodeFits(image: Image, metadata: Metadata): Chunks {
  const { type, bitpix, axes, scalingCards, toStored } = storageOf(image, metadata);
  const { bytes } = SAMPLE_TYPES[type];
  yield headerBytes([
    { key: 'SIMPLE', value: true, comment: 'Conforms to the FITS standard' },
    { key: 'BITPIX', value: bitpix },
    { key: 'NAXIS', value: axes.length },
    ...axes.map((value, axis) => ({ key: `NAXIS${axis + 1}`, value })),
    ...scalingCards,
    ...metadata.cards,
  ]);

  const step = chunkLength(bytes);
  for (const channel of image.channels) {
    for (let first = 0; first < channel.length; first += step) {
      yield toStoredBits(toStored(channel.subarray(first, first + step)));
    }
  }
  const dataBytes = image.width * image.height * image.channels.length * bytes;
  yield new Uint8Array(padToBlock(dataBytes) - dataBytes);
}

/** Whether scaled integers can hold an exact 0, which marks pixels with no data. */
export function scalingHoldsZero({ scaling, sampleType }: Pick<Metadata, 'scaling' | 'sampleType'>): boolean {
  if (!scaling) return false;
  const stored = Math.round(-scaling.zero / scaling.scale);
  const { min, max } = SAMPLE_TYPES[sampleType];
  return stored >= min && stored <= max && scaling.zero + scaling.scale * stored === 0;
}

function pack(values: Samples, type: SampleType, { zero, scale }: NonNullable<Metadata['scaling']>): Samples {
  const { min, max } = SAMPLE_TYPES[type];
  const stored = newSamples(type, values.length);
  const noData = Math.round(-zero / scale);
  const nearestData = noData < max ? noData + 1 : noData - 1;
  for (let i = 0; i < values.length; i++) {
    const rounded = Math.min(max, Math.max(min, Math.round((values[i] - zero) / scale)));
    if (values[i] === 0 || Number.isNaN(values[i])) stored[i] = noData;
    else stored[i] = rounded === noData ? nearestData : rounded;
  }
  return stored;
}
