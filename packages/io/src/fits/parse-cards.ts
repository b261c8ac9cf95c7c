import { isUtf8 } from 'node:buffer';
import { parseNumber } from '../cards.ts';
import type { Card } from '../types.ts';

export const CARD_BYTES = 80;
export const BLOCK_BYTES = 2880;
export const COMMENTARY_KEYS: readonly string[] = ['COMMENT', 'HISTORY', ''];

/** Reads 80-byte cards as loosely as programs write them. Long strings are joined, and blank cards dropped. */
export function parseCards(bytes: Buffer): Card[] {
  const cards: Card[] = [];
  for (let start = 0; start < bytes.length; start += CARD_BYTES) {
    const raw = bytes.subarray(start, start + CARD_BYTES);
    const line = raw.toString(isUtf8(raw) ? 'utf8' : 'latin1').replace(/\p{Cc}/gu, ' ');
    if (line.trim() === '') continue;
    const previous = cards.at(-1);
    if (line.startsWith('CONTINUE') && typeof previous?.value === 'string' && previous.value.endsWith('&')) {
      const rest = parseValue(previous.key, line.slice(8));
      const comment = [previous.comment, rest.comment].filter(Boolean).join(' ');
      const value = previous.value.slice(0, -1) + String(rest.value ?? '');
      cards[cards.length - 1] = { key: previous.key, value, ...(comment && { comment }) };
    } else {
      cards.push(parseCard(line));
    }
  }
  return cards;
}

function parseCard(line: string): Card {
  const key = line.slice(0, 8).trim().toUpperCase();
  const equals = line.indexOf('=');
  if (key === 'HIERARCH' && equals > 8) return parseValue(line.slice(8, equals).trim(), line.slice(equals + 1));
  const isText = COMMENTARY_KEYS.includes(key) || /^(COMMENT|HISTORY)/.test(key) || equals < 1 || equals > 8;
  if (isText) return { key: key.replace(/^(COMMENT|HISTORY)=$/, '$1'), comment: line.slice(8).trimEnd() };
  return parseValue(line.slice(0, equals).trim().toUpperCase(), line.slice(equals + 1));
}

/** The card for `key`, from the text that follows its equals sign. */
export function parseValue(key: string, field: string): Card {
  const text = field.trim();
  const quoted = text.startsWith("'");
  const end = quoted ? closingQuote(text) : 0;
  const slash = text.indexOf('/', end);
  const comment = slash < 0 ? '' : text.slice(slash + 1).trim();
  const card = { key, ...(comment && { comment }) };
  if (quoted) return { ...card, value: text.slice(1, end).replaceAll("''", "'").trimEnd() };
  const literal = (slash < 0 ? text : text.slice(0, slash)).trim();
  if (literal === '') return { ...card, value: null };
  if (literal === 'T' || literal === 'F') return { ...card, value: literal === 'T' };
  const value = parseNumber(literal);
  if (value === undefined) return { ...card, value: literal };
  return String(value) === literal ? { ...card, value } : { ...card, value, literal };
}

/** A lone quote in the middle of the text, as in 'Barnard's Loop', does not end it. */
function closingQuote(text: string): number {
  let firstLone = text.length;
  for (let at = text.indexOf("'", 1); at >= 0; at = text.indexOf("'", at + 1)) {
    if (text[at + 1] === "'") at++;
    else if (/^ *(\/|$)/.test(text.slice(at + 1, at + CARD_BYTES))) return at;
    else firstLone = Math.min(firstLone, at);
  }
  return firstLone;
}
