import { type Place, ScriptError } from '../script-error.ts';
import { countLineEnds, isBlank, nextSolid, readBracket, textOf, type Token, tokenize } from './tokens.ts';

interface Macro {
  /** Absent for a macro that takes no brackets. */
  readonly parameters?: readonly string[];
  readonly body: readonly Token[];
}

const DEFINITION = /^([\p{ID_Start}_$][\p{ID_Continue}$]*)(?:\(([^)]*)\))?(.*)$/su;

/** The `#define`s so far. Names are replaced in code, never in strings or comments, and no line moves. */
export class Macros {
  readonly #table = new Map<string, Macro>();

  has(name: string): boolean {
    return this.#table.has(name) || name === '__FILE__' || name === '__LINE__';
  }

  /** Takes `NAME text` or `NAME(a, b) text`. */
  define(definition: string, place: Place): void {
    const [, name, parameters, body] = DEFINITION.exec(definition) ?? [];
    if (!name) throw new ScriptError(place, '#define needs a name, as in #define SIZE 5.');
    this.#table.set(name, {
      parameters: parameters?.split(',').flatMap((parameter) => parameter.trim() || []),
      body: [...tokenize(body.trim())],
    });
  }

  remove(name: string): void {
    this.#table.delete(name);
  }

  /** `open` holds the macros being expanded, which stand for themselves, as in C. */
  expand(tokens: readonly Token[], start: Required<Place>, open: readonly string[] = []): string {
    let text = '';
    for (let i = 0, line = start.line; i < tokens.length; i++) {
      const { type, value } = tokens[i];
      const name = type === 'PrivateIdentifier' ? value.slice(1) : value;
      const macro = this.#table.get(name);
      const place = { file: start.file, line };
      let piece = value;
      if (!this.has(name) || open.includes(name)) {
        // Ordinary code.
      } else if (!macro) {
        piece = JSON.stringify(name === '__FILE__' ? start.file : line);
      } else if (type === 'PrivateIdentifier') {
        piece = JSON.stringify(this.expand(macro.body, place, [...open, name]));
      } else if (!macro.parameters) {
        piece = apart(text, this.expand(macro.body, place, [...open, name]));
      } else if (tokens[nextSolid(tokens, i)]?.value === '(') {
        const call = readBracket(tokens, nextSolid(tokens, i));
        if (!call) throw new ScriptError(place, `The call of the macro ${name} has no closing bracket.`);
        const values = call.parts.map((part) => this.expand(onOneLine(part), place, open).trim());
        const body = this.expand(substitute(name, macro, values, place), place, [...open, name]);
        piece = apart(text, body) + '\n'.repeat(countLineEnds(textOf(tokens.slice(i, call.close))));
        i = call.close;
      }
      text += piece;
      line += countLineEnds(piece);
    }
    return text;
  }
}

export function onOneLine(tokens: readonly Token[]): Token[] {
  return tokens.map((token) =>
    isBlank(token) ? { type: 'WhiteSpace', value: ' ' } : { ...token, value: token.value.replace(/\\\n/g, '') },
  );
}

/** With `#define LOW -1`, `5-LOW` must not become `5--1`. */
function apart(before: string, piece: string): string {
  return /^[-+/]/.test(piece) && before.endsWith(piece[0]) ? ` ${piece}` : piece;
}

function substitute(name: string, { parameters = [], body }: Macro, values: string[], place: Place): Token[] {
  const count = parameters.length === 0 && values.join('') === '' ? 0 : values.length;
  if (count !== parameters.length) {
    throw new ScriptError(place, `The macro ${name} takes ${parameters.length} arguments, not ${count}.`);
  }
  return body.flatMap((token) => {
    const quoted = token.type === 'PrivateIdentifier';
    const value = values[parameters.indexOf(token.value.slice(Number(quoted)))];
    if (value === undefined) return token;
    return [...tokenize(quoted ? JSON.stringify(value) : value.replace(/^[-+]/, ' $&'))];
  });
}
