import { withoutLayout } from '../cards.ts';
import { MAX_CARDS } from '../limits.ts';
import type { Card } from '../types.ts';
import { formatCards } from './format-cards.ts';
import { CARD_BYTES, parseCards } from './parse-cards.ts';

/** Cards as lines of text, for the description field of a format that has no cards of its own. */
export function cardsToText(cards: readonly Card[]): string {
  return [...formatCards([{ key: 'SIMPLE', value: true }, ...cards]).map((line) => line.trimEnd()), 'END'].join('\n');
}

/** No cards if the text is anything but a FITS header. */
export function cardsFromText(text: Buffer): Card[] {
  if (text.toString('latin1', 0, 9) !== 'SIMPLE  =') return [];
  const lines = text.toString('latin1').match(/[^\r\n\0]{1,80}/g) ?? [];
  const padded = lines.slice(0, MAX_CARDS).map((line) => line.padEnd(CARD_BYTES));
  return withoutLayout(parseCards(Buffer.from(padded.join(''), 'latin1')));
}
