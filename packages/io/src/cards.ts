import type { Card, FrameKind } from './types.ts';

/** The card by which a file is known as a registered frame of ours. */
export const MARKER_KEY = 'RBFREG';

/** Other programs copy the marker, into a stack for example, but then put cards of their own after it. */
export function endsWithMarker(cards: readonly Card[]): boolean {
  const last = cards.at(-1);
  return last?.key === MARKER_KEY && last.value === true;
}

/** Other formats start at the top, and FITS viewers at the bottom unless they are told. */
export const TOP_DOWN: Card = { key: 'ROWORDER', value: 'TOP-DOWN' };

export const BOTTOM_UP: Card = { key: 'ROWORDER', value: 'BOTTOM-UP' };

/** Cards about how the bytes lie in one particular file. Each writer makes its own. */
const LAYOUT_KEY =
  /^(SIMPLE|XTENSION|BITPIX|NAXIS\d*|EXTEND|NEXTEND|INHERIT|PCOUNT|GCOUNT|GROUPS|BZERO|BSCALE|BLANK|CHECKSUM|DATASUM|LONGSTRN|END)$/;

export function withoutLayout(cards: readonly Card[]): Card[] {
  return cards.filter(({ key }) => !LAYOUT_KEY.test(key));
}

/** The value of the first card with this key, as Astropy and CFITSIO choose among repeats. */
export function cardValue(cards: readonly Card[], key: string): string | number | boolean | undefined {
  return cards.find((card) => card.key === key && card.value !== undefined)?.value ?? undefined;
}

/** Also takes a number that was written in quotes. */
export function cardNumber(cards: readonly Card[], key: string): number | undefined {
  const value = cardValue(cards, key);
  if (typeof value === 'string') return parseNumber(value.trim());
  return typeof value === 'number' ? value : undefined;
}

/** Trimmed and in upper case, for comparing. Empty when there is no such card. */
export function cardWord(cards: readonly Card[], key: string): string {
  return String(cardValue(cards, key) ?? '')
    .trim()
    .toUpperCase();
}

/** The cards with new numbers. Those that stay the same keep their spelling. */
export function changeNumbers(
  cards: readonly Card[],
  change: (key: string, value: number, card: Card) => number,
): Card[] {
  return cards.map((card) => {
    const value = cardNumber([card], card.key);
    const changed = value === undefined ? value : change(card.key, value, card);
    return changed === value ? card : { ...card, value: changed };
  });
}

/** A decimal number, with Fortran's D allowed for the exponent. */
export function parseNumber(text: string): number | undefined {
  if (!/^[+-]?(\d+(\.\d*)?|\.\d+)([ED][+-]?\d+)?$/i.test(text)) return undefined;
  const value = Number(text.replace(/d/i, 'e'));
  return Number.isFinite(value) ? value : undefined;
}

const KIND_KEYS = ['IMAGETYP', 'FRAMETYP', 'FRAME', 'IMGTYPE', 'OBSTYPE', 'EXPTYPE', 'DATA-TYP'];
/** In this order, since a "dark flat" is a dark and a "twilight flat" is no light. */
const KIND_WORDS: readonly (readonly [FrameKind, RegExp])[] = [
  ['dark', /DARK/],
  ['bias', /BIAS|OFFSET|ZERO/],
  ['flat', /FLAT/],
  ['light', /LIGHT|OBJECT|SCIENCE/],
];

export function frameKind(cards: readonly Card[]): FrameKind | undefined {
  for (const key of KIND_KEYS) {
    const word = cardWord(cards, key);
    const match = KIND_WORDS.find(([, pattern]) => pattern.test(word));
    if (match) return match[0];
  }
  return undefined;
}
