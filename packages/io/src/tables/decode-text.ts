import { isUtf8 } from 'node:buffer';
import { badTable, quote } from './table.ts';

/** What is taken for text that is not Unicode. Numbers are the same in every code page, so it can only misspell a label. */
export const GUESSED_ENCODING = 'windows-1252';

/** Text in any encoding that a spreadsheet saves, with every line ending as "\n". `codePage` yields only to a byte-order mark or UTF-16. */
export function decodeText(bytes: Uint8Array, codePage?: string): { text: string; isGuessed: boolean } {
  const unicode = unicodeOf(bytes, codePage);
  const decoder = decoderFor(unicode ?? codePage ?? GUESSED_ENCODING);
  // As a stream, since some releases of Node otherwise read Windows-1252 as Latin-1, which has no quotes or dashes.
  const text = decoder.decode(bytes, { stream: true }) + decoder.decode();
  // DOS ends a file with Ctrl-Z, and files that were joined have a byte-order mark in the middle.
  const clean = text.replaceAll('\x1a', '').replaceAll('\ufeff', '').replace(/\r\n?/g, '\n');
  if (clean.includes('\0')) throw badTable('is not a table: rbf reads CSV, SExtractor text and FITS tables.');
  return { text: clean, isGuessed: unicode === undefined && codePage === undefined };
}

function decoderFor(encoding: string): TextDecoder {
  try {
    return new TextDecoder(encoding);
  } catch {
    throw badTable(`cannot be read as ${quote(encoding)}. Name an encoding such as windows-1251, shift_jis or gbk.`);
  }
}

function unicodeOf(bytes: Uint8Array, codePage?: string): string | undefined {
  const [first, second] = bytes;
  // Without a byte-order mark, UTF-16 shows in the zero half of its first character.
  if ((first === 0xff && second === 0xfe) || (first > 0 && second === 0)) return 'utf-16le';
  if ((first === 0xfe && second === 0xff) || (first === 0 && second > 0)) return 'utf-16be';
  if (first === 0xef && second === 0xbb && bytes[2] === 0xbf) return 'utf-8';
  // A few Chinese characters can happen to be valid UTF-8, so a named code page goes first.
  return codePage === undefined && isUtf8(bytes) ? 'utf-8' : undefined;
}
