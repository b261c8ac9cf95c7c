import { CONDITIONS } from './conditions.ts';
import { onOneLine } from './macros.ts';
import { countLineEnds, isBlank, textOf, type Token, tokenize } from './tokens.ts';

/** A stretch of code, and the directive that ends it unless the file does. */
export interface Piece {
  readonly line: number;
  readonly code: readonly Token[];
  readonly directive?: { readonly name: string; readonly text: string; readonly line: number };
}

/** What follows these is prose or a path, in which quotes and slashes mean nothing. */
const FREE_TEXT = ['include', 'error', 'warning', 'feature-id', 'feature-info', 'feature-icon', 'script-id'];
const DIRECTIVES = [...FREE_TEXT, ...CONDITIONS, 'define', 'undef', 'else', 'endif', 'engine'];

/** Cuts a file at its directives. Any other line that starts with # is code: a private member of a class. */
export function* splitAtDirectives(source: string): Generator<Piece> {
  for (let rest = source, line = 1; ;) {
    const { code, name, length } = readCode(rest);
    if (name === undefined) {
      yield { line, code };
      return;
    }
    const after = rest.slice(length);
    const { raw, text } = FREE_TEXT.includes(name) ? readFreeText(after) : readTokens(after);
    const directiveLine = line + countLineEnds(rest.slice(0, length));
    yield { line, code, directive: { name, text: text.trim(), line: directiveLine } };
    line = directiveLine + countLineEnds(raw) + 1;
    rest = after.slice(raw.length + 1);
  }
}

/** `length` reaches to the end of the directive's name. */
function readCode(source: string): { code: Token[]; name?: string; length: number } {
  const code: Token[] = [];
  let length = 0;
  let atLineStart = true;
  for (const token of tokenize(source)) {
    if (atLineStart && token.value.startsWith('#')) {
      const [whole = '', name = ''] = /^#[ \t]*([\w-]+)/.exec(source.slice(length)) ?? [];
      if (DIRECTIVES.includes(name)) return { code, name, length: length + whole.length };
    }
    atLineStart = isBlank(token) && (atLineStart || token.value.includes('\n'));
    length += token.value.length;
    if (token.type !== 'HashbangComment') code.push(token);
  }
  return { code, length };
}

function readFreeText(source: string): { raw: string; text: string } {
  const raw = /^(?:\\[ \t]*\n|[^\n])*/.exec(source)?.[0] ?? '';
  return { raw, text: raw.replace(/\s*\\[ \t]*\n\s*/g, ' ') };
}

function readTokens(source: string): { raw: string; text: string } {
  const tokens: Token[] = [];
  let continued = false;
  for (const token of tokenize(source)) {
    if (token.value === '\n' && !continued) break;
    if (token.type !== 'WhiteSpace') continued = token.value === '\\';
    tokens.push(token);
  }
  return { raw: textOf(tokens), text: textOf(onOneLine(tokens.filter(({ value }) => value !== '\\'))) };
}
