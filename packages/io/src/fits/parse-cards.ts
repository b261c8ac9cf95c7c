import { isUtf8 } from 'node:buffer';
import { parseNumber } from '../cards.ts';
import type { Card } from '../types.ts';

export const CARD_BYTES = 80;
export const BLOCK_BYTES = 2880;
export const COMMENTARY_KEYS: readonly string[] = ['COMMENT', 'HISTORY', ''];

/** Reads 80-byte cards as loosely as programs write them. Long strings are joined, and blank cards dropped. */
export function parseCards(bytes: Buffer): Card[] {
  const lines = Array.from({ length: Math.ceil(bytes.length / CARD_BYTES) }, (_, index) => {
    const raw = bytes.subarray(index * CARD_BYTES, (index + 1) * CARD_BYTES);
    return raw.toString(isUtf8(raw) ? 'utf8' : 'latin1').replace(/\p{Cc}/gu, ' ');
  }).filter((line) => line.trim() !== '');
  const cards: Card[] = [];
  for (let next = 0; next < lines.length;) {
    const parts = [parseCard(lines[next++])];
    while (goesOn(parts[parts.length - 1]) && lines.at(next)?.startsWith('CONTINUE')) {
      parts.push(parseValue(parts[0].key, lines[next++].slice(8)));
    }
    cards.push(parts.length > 1 ? joinParts(parts) : parts[0]);
  }
  return cards;
}

function goesOn({ value }: Card): boolean {
  return typeof value === 'string' && value.endsWith('&');
}

function joinParts(parts: readonly Card[]): Card {
  const texts = parts.map(({ value }, index) =>
    String(value ?? '').slice(0, index < parts.length - 1 ? -1 : undefined),
  );
  const comment = parts.flatMap((part) => part.comment ?? []).join(' ');
  return { key: parts[0].key, value: texts.join(''), ...(comment && { comment }) };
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
