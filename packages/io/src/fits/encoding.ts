import type { Samples } from '@rbf/core';
import { cardNumber } from '../cards.ts';
import { corrupt } from '../errors.ts';
import { bytesOf, SAMPLE_TYPES, swapBytes } from '../samples.ts';
import type { Card, Metadata, SampleType } from '../types.ts';

/** FITS has no unsigned types above 8 bits: it stores them signed, and adds `zero`. */
export const STORAGE: Record<SampleType, { readonly bitpix: number; readonly zero: number }> = {
  uint8: { bitpix: 8, zero: 0 },
  int16: { bitpix: 16, zero: 0 },
  uint16: { bitpix: 16, zero: 2 ** 15 },
  int32: { bitpix: 32, zero: 0 },
  uint32: { bitpix: 32, zero: 2 ** 31 },
  float32: { bitpix: -32, zero: 0 },
  float64: { bitpix: -64, zero: 0 },
};

/** How stored numbers become samples. */
export interface Encoding {
  readonly bitpix: number;
  readonly zero: number;
  readonly scale: number;
  readonly blank?: number;
  /** Whether the samples have the stored bits, but for byte order and sign. */
  readonly isDirect: boolean;
  /** The type in memory. */
  readonly sampleType: SampleType;
  readonly metadata: Pick<Metadata, 'sampleType' | 'scaling'>;
}

export function readEncoding(cards: readonly Card[], bitpix: number): Encoding {
  const zero = cardNumber(cards, 'BZERO') ?? 0;
  const scale = cardNumber(cards, 'BSCALE') ?? 1;
  if (scale === 0) throw corrupt('its BSCALE card is 0');
  const blank = bitpix > 0 ? cardNumber(cards, 'BLANK') : undefined;
  const exact = scale === 1 ? typeStoredAs(bitpix, zero) : undefined;
  const isDirect = exact !== undefined && blank === undefined;
  const float = bitpix <= 16 && bitpix !== -64 ? 'float32' : 'float64';
  const sampleType = exact && isDirect ? exact : float;
  const signed = bitpix > 0 ? typeStoredAs(bitpix, 0) : undefined;
  const metadata =
    !exact && signed ? { sampleType: signed, scaling: { zero, scale } } : { sampleType: exact ?? sampleType };
  return { bitpix, zero, scale, blank, isDirect, sampleType, metadata };
}

function typeStoredAs(bitpix: number, zero: number): SampleType | undefined {
  const types = Object.keys(STORAGE) as SampleType[];
  return types.find((type) => STORAGE[type].bitpix === bitpix && STORAGE[type].zero === zero);
}

/** The numbers in big-endian `bytes`, which are overwritten and must be aligned. */
export function storedNumbers(bytes: Uint8Array, bitpix: number, offset = 0): Samples {
  const length = bytes.length / (Math.abs(bitpix) / 8);
  swapBytes(bytesOf(bytes), Math.abs(bitpix) / 8);
  const type = typeStoredAs(bitpix, 0);
  if (type) return new SAMPLE_TYPES[type].array(bytes.buffer, bytes.byteOffset, length);
  // The offset of unsigned 64-bit integers has to be added before they are rounded to doubles.
  const whole = BigInt(offset);
  return Float64Array.from(new BigInt64Array(bytes.buffer, bytes.byteOffset, length), (value) => Number(value + whole));
}

export function toPhysical(stored: Samples, target: Samples, { zero, scale, blank }: Encoding): void {
  if (zero === 0 && scale === 1 && blank === undefined) return target.set(stored);
  if (stored instanceof Int32Array && target instanceof Uint16Array) return addZero(stored, target, zero);
  const missing = blank ?? NaN;
  for (let i = 0; i < stored.length; i++) target[i] = stored[i] === missing ? NaN : zero + scale * stored[i];
}

/** A camera's frame in Rice tiles, the common case, is kept from the slower loop that serves every type. */
function addZero(stored: Int32Array, target: Uint16Array, zero: number): void {
  for (let i = 0; i < stored.length; i++) target[i] = stored[i] + (zero | 0);
}
