import type { Image as Pixels } from '@rbf/core';
import { type Card, cardNumber } from '@rbf/io';
import { isBayerPattern, mosaicFromCards } from '@rbf/io/internal';

/** One header card. Its value is text as FITS spells it: `'M 31'`, `T` or `1.5`. */
export class FITSKeyword {
  name: string;
  value: string;
  comment: string;

  constructor(name: string | FITSKeyword = '', value = '', comment = '') {
    const from = typeof name === 'object' ? name : { name, value, comment };
    this.name = String(from.name);
    this.value = String(from.value);
    this.comment = String(from.comment);
  }

  /** Without quotes and padding. */
  get strippedValue(): string {
    const value = this.value.trim();
    return this.isString ? value.replace(/^'|'$/g, '').replaceAll("''", "'").trim() : value;
  }

  get numericValue(): number {
    const number = numberIn(this.strippedValue);
    if (number === undefined) throw new Error(`The keyword ${this.name.trim()} holds no number: ${this.value}`);
    return number;
  }

  get isNumeric(): boolean {
    return numberIn(this.value) !== undefined;
  }

  get isString(): boolean {
    return this.value.trim().startsWith("'");
  }

  get isBoolean(): boolean {
    return /^[TF]$/.test(this.value.trim());
  }

  get isNull(): boolean {
    return this.value.trim() === '';
  }

  trim(): void {
    this.name = this.name.trim();
    this.value = this.value.trim();
    this.comment = this.comment.trim();
  }
}

function numberIn(value: string): number | undefined {
  return cardNumber([{ key: '', value }], '');
}

export function keywordFromCard({ key, value, comment, literal }: Card): FITSKeyword {
  if (typeof value === 'string') return new FITSKeyword(key, `'${value.replaceAll("'", "''")}'`, comment);
  if (typeof value === 'boolean') return new FITSKeyword(key, value ? 'T' : 'F', comment);
  const isSpelled = literal !== undefined && numberIn(literal) === value;
  return new FITSKeyword(key, isSpelled ? literal : String(value ?? ''), comment);
}

export function cardFromKeyword(given: FITSKeyword): Card {
  const keyword = new FITSKeyword(given);
  keyword.trim();
  const { name: key, value, comment } = keyword;
  if (['HISTORY', 'COMMENT', ''].includes(key)) return { key, comment: `${value} ${comment}`.trim() };
  if (keyword.isNumeric) return { key, comment, value: keyword.numericValue, literal: value };
  if (keyword.isBoolean) return { key, comment, value: value === 'T' };
  return { key, comment, value: keyword.isNull ? null : keyword.strippedValue };
}

/** To a script, a colour mosaic is a grey image with BAYERPAT among its keywords. */
export function withMosaicOf(cards: readonly Card[], pixels: Pixels): Pixels {
  const pattern = pixels.channels.length === 1 ? (mosaicFromCards(cards, pixels.height) ?? '') : '';
  return { ...pixels, bayer: isBayerPattern(pattern) ? pattern : undefined };
}
