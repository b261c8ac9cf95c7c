import { isBlank, textOf, tokenize } from './tokens.ts';

/** A token that is not blank. */
interface Word {
  readonly value: string;
  readonly isName: boolean;
  /** The innermost brackets around it. */
  readonly within: Brackets;
  /** Its index among all tokens. */
  readonly position: number;
}

interface Brackets {
  /** The whole script counts as a function. */
  readonly kind: 'function' | 'parameters' | 'block' | 'other';
  readonly outer?: Brackets;
  /** The indices of the two brackets among the words. */
  readonly open: number;
  close: number;
}

/** Rewrites the habits of SpiderMonkey 24 that modern JavaScript rejects. No line moves. */
export function translateClassic(code: string): string {
  const tokens = [...tokenize(code)];
  const words: Word[] = [];
  let within: Brackets = { kind: 'function', open: -1, close: Infinity };
  for (const [position, token] of tokens.entries()) {
    if (isBlank(token)) continue;
    const { value } = token;
    words.push({ value, isName: token.type === 'IdentifierName', within, position });
    if (['(', '[', '{'].includes(value)) {
      within = { kind: kindOfLastBracket(words), outer: within, open: words.length - 1, close: Infinity };
    } else if ([')', ']', '}'].includes(value)) {
      within.close = words.length - 1;
      within = within.outer ?? within;
    }
  }

  const replace = ({ position }: Word, value: string): void => void (tokens[position] = { ...tokens[position], value });
  words.slice(0, -2).forEach((word, i) => {
    const [previous, next] = [words[i - 1]?.value, words[i + 1]];
    if (previous === '.') return;
    // Outside a block its `let` was a `var`, which may be declared twice.
    if (word.value === 'let' && next.isName && word.within.kind === 'function') replace(word, 'var');
    if (word.value === 'const' && word.within.kind === 'block' && leavesBlock(words, i)) replace(word, 'var');
    if (word.value === 'each' && previous === 'for' && next.value === '(') {
      const head = words[i + 2].within;
      const keyword = words.slice(head.open, head.close).find(({ value }) => value === 'in');
      if (!keyword || head.close === Infinity) return;
      replace(word, '');
      replace(keyword, 'of Object.values((');
      replace(words[head.close], ') ?? []))');
    }
  });
  return textOf(tokens);
}

function kindOfLastBracket(words: readonly Word[]): Brackets['kind'] {
  const [bracket, last, beforeLast] = [-1, -2, -3].map((back) => words.at(back));
  if (bracket?.value === '(' && [last?.value, beforeLast?.value].includes('function')) return 'parameters';
  if (bracket?.value !== '{') return 'other';
  return last?.value === '=>' || (last?.value === ')' && last.within.kind === 'parameters') ? 'function' : 'block';
}

/** Its `const` belonged to the whole function, and scripts declare one in a `try` that they use in the `finally`. */
function leavesBlock(words: readonly Word[], index: number): boolean {
  const block = words[index].within;
  let scope = block;
  while (scope.kind !== 'function' && scope.outer) scope = scope.outer;

  const names = new Set<string>();
  for (let i = index + 1; i < Math.min(block.close, words.length - 1); i++) {
    if (words[i].within !== block) continue;
    if ([';', 'const'].includes(words[i].value)) break;
    if (['const', ','].includes(words[i - 1].value) && words[i + 1].value === '=') names.add(words[i].value);
  }
  const before: string[] = [];
  for (let i = scope.open + 1; i < Math.min(scope.close, words.length); i++) {
    if (names.has(words[i].value) && (i < block.open || i > block.close)) before.push(words[i - 1]?.value);
  }
  // A name that is declared again was an error there, so its author meant today's rules.
  return before.some((value) => value !== '.') && !before.some((value) => ['const', 'let', 'var'].includes(value));
}
