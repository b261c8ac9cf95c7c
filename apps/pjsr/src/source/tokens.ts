import jsTokens from 'js-tokens';

export interface Token {
  readonly type: string;
  readonly value: string;
}

export function tokenize(text: string): Iterable<Token> {
  return jsTokens(text);
}

/** Spaces, line ends and comments. */
export function isBlank({ type }: Token): boolean {
  return type === 'WhiteSpace' || type === 'LineTerminatorSequence' || type.endsWith('Comment');
}

export function textOf(tokens: readonly Token[]): string {
  return tokens.map(({ value }) => value).join('');
}

export function countLineEnds(text: string): number {
  return text.includes('\n') ? text.split('\n').length - 1 : 0;
}

/** The index of the first token after `index` that is not blank, or the length if there is none. */
export function nextSolid(tokens: readonly Token[], index: number): number {
  let next = index + 1;
  while (next < tokens.length && isBlank(tokens[next])) next++;
  return next;
}

/** What lies between the bracket at `open` and its partner, split at its own commas. Undefined if it never closes. */
export function readBracket(tokens: readonly Token[], open: number): { parts: Token[][]; close: number } | undefined {
  const parts: Token[][] = [[]];
  for (let i = open + 1, depth = 0; i < tokens.length; i++) {
    const { type, value } = tokens[i];
    if (type === 'TemplateHead' || ['(', '[', '{'].includes(value)) depth++;
    if (type === 'TemplateTail' || [')', ']', '}'].includes(value)) depth--;
    if (depth < 0) return { parts, close: i };
    if (depth === 0 && value === ',') parts.push([]);
    else parts[parts.length - 1].push(tokens[i]);
  }
  return undefined;
}
