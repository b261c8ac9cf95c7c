import { parseNumber } from '../cards.ts';
import type { Card } from '../types.ts';
import { CARD_BYTES, COMMENTARY_KEYS } from './parse-cards.ts';

const KEY_COLUMNS = 8;
/** Numbers end in column 30, where the standard wants those of the mandatory cards. */
const VALUE_COLUMNS = 20;
/** Leaves a HIERARCH card room for any number. */
const MAX_KEY_LENGTH = 64;

/** Cards as lines of 80 printable ASCII characters. No text can break out of its card. */
export function formatCards(cards: readonly Card[]): string[] {
  const lines = cards.flatMap(formatCard);
  if (lines.some((line) => line.startsWith('CONTINUE'))) {
    lines.push(...formatCard({ key: 'LONGSTRN', value: 'OGIP 1.0', comment: 'Long strings use CONTINUE' }));
  }
  return lines.map((line) => line.slice(0, CARD_BYTES).padEnd(CARD_BYTES));
}

/** A value as it stands on a card, of any length. */
export function formatValue({ value, literal }: Card): string {
  if (typeof value === 'string') return `'${value.replaceAll("'", "''")}'`;
  if (typeof value === 'boolean') return value ? 'T' : 'F';
  if (typeof value !== 'number' || !Number.isFinite(value)) return '';
  if (literal !== undefined && parseNumber(literal) === value) return literal.toUpperCase();
  return String(value)
    .replace(/^(-?\d+)e/, '$1.0e')
    .toUpperCase();
}

function formatCard(card: Card): string[] {
  const key = toAscii(card.key).replaceAll('=', '_').trim().slice(0, MAX_KEY_LENGTH);
  const comment = toAscii(card.comment ?? '');
  const isStandard = /^[A-Z0-9_-]{0,8}$/.test(key) && key !== 'END' && key !== 'CONTINUE' && key !== 'HIERARCH';
  if (COMMENTARY_KEYS.includes(key)) return formatText(key, comment || toAscii(String(card.value ?? '')));
  if (card.value === undefined) {
    const keepsKey = isStandard && !comment.startsWith('=');
    return keepsKey ? formatText(key, comment) : formatText('COMMENT', `${key} ${comment}`);
  }
  const head = isStandard ? `${key.padEnd(KEY_COLUMNS)}= ` : `HIERARCH ${key} = `;
  const tail = comment && ` / ${comment}`;
  if (typeof card.value === 'string') return formatString(head, toAscii(card.value), tail);
  const value = formatValue(card);
  if (head.length + value.length > CARD_BYTES) return formatText('COMMENT', `${key} = ${value}${tail}`);
  const padded = head + value.padStart(isStandard ? VALUE_COLUMNS : 0) + tail;
  return [padded.length <= CARD_BYTES || !tail ? padded : head + value + tail];
}

function formatText(key: string, text: string): string[] {
  return (text.match(/.{1,72}/g) ?? ['']).map((part) => key.padEnd(KEY_COLUMNS) + part);
}

function formatString(firstHead: string, value: string, tail: string): string[] {
  const lines: string[] = [];
  let head = firstHead;
  let rest = value.replaceAll("'", "''");
  while (head.length + rest.length + "''".length > CARD_BYTES) {
    let part = rest.slice(0, CARD_BYTES - head.length - "'&'".length);
    // A doubled quote must not be split between cards.
    if (part.split("'").length % 2 === 0) part = part.slice(0, -1);
    lines.push(`${head}'${part}&'`);
    rest = rest.slice(part.length);
    head = 'CONTINUE  ';
  }
  const padded = `${head}${`'${rest && rest.padEnd(KEY_COLUMNS)}'`.padEnd(VALUE_COLUMNS)}${tail}`;
  return [...lines, padded.length <= CARD_BYTES ? padded : `${head}'${rest}'${tail}`];
}

/** FITS allows only printable ASCII. Letters lose their accents, and the rest becomes a question mark. */
function toAscii(text: string): string {
  return text
    .normalize('NFKD')
    .replace(/\p{M}/gu, '')
    .replace(/\p{Cc}/gu, ' ')
    .replace(/[^ -~]/gu, '?');
}
