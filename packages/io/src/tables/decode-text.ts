import { isUtf8 } from 'node:buffer';
import { badTable } from './table.ts';

/** Text in any encoding that a spreadsheet saves, with every line ending as "\n". */
export function decodeText(bytes: Uint8Array): string {
  const text = new TextDecoder(encodingOf(bytes)).decode(bytes);
  // DOS ends a file with Ctrl-Z, and files that were joined have a byte-order mark in the middle.
  const clean = text.replaceAll('\x1a', '').replaceAll('\ufeff', '').replace(/\r\n?/g, '\n');
  if (clean.includes('\0')) throw badTable('is not a table: rbf reads CSV, SExtractor text and FITS tables.');
  return clean;
}

function encodingOf(bytes: Uint8Array): string {
  const [first, second] = bytes;
  // Without a byte-order mark, UTF-16 shows in the zero half of its first character.
  if ((first === 0xff && second === 0xfe) || (first > 0 && second === 0)) return 'utf-16le';
  if ((first === 0xfe && second === 0xff) || (first === 0 && second > 0)) return 'utf-16be';
  // Numbers are the same in every code page, so a wrong guess could only misspell a label.
  return isUtf8(bytes) ? 'utf-8' : 'windows-1252';
}
