export type Expression =
  | { readonly type: 'number'; readonly value: number }
  /** A symbol or an image, the latter perhaps with one of its channels. */
  | { readonly type: 'name'; readonly name: string; readonly channel?: number }
  /** An operator is a function too, and a unary one has one argument. */
  | { readonly type: 'call'; readonly name: string; readonly args: readonly Expression[] }
  | { readonly type: 'assignment'; readonly name: string; readonly value: Expression };

/** From the loosest to the tightest. Then come the unary operators, and then `^`. */
const BINARY = [['||'], ['&&'], ['==', '!='], ['<', '<=', '>', '>='], ['+', '-', '--'], ['*', '/', '%']];
const UNARY = ['-', '+', '~', '!'];
const ASSIGNING = ['=', '+=', '-=', '*=', '/='];
const TOKEN = /\/\/.*|\/\*[^]*?\*\/|((?:\d+\.?\d*|\.\d+)(?:e[+-]?\d+)?|\$?\w+|\|\||&&|--|[-+*/<>=!]=|\S)/gi;
const NAME = /^\$?[a-z_]/i;

/** The statements of a PixelMath text, which are parted by semicolons or commas. Throws a `SyntaxError`. */
export function parse(text: string): Expression[] {
  const tokens = [...text.matchAll(TOKEN)].filter((match) => match[1] !== undefined);
  let at = 0;
  const peek = (ahead = 0): string => tokens[at + ahead]?.[1] ?? '';
  const take = (...wanted: string[]): string | undefined => (wanted.includes(peek()) ? tokens[at++][1] : undefined);
  const fail = (wanted: string): never => {
    const found = at < tokens.length ? `"${peek()}" at character ${tokens[at].index + 1}` : 'its end';
    throw new SyntaxError(`expected ${wanted}, and found ${found}`);
  };
  const call = (name: string, ...args: Expression[]): Expression => ({ type: 'call', name, args });

  function expression(): Expression {
    if (!NAME.test(peek()) || !ASSIGNING.includes(peek(1))) return binary(0);
    const [name, operator] = [peek(), peek(1)];
    at += 2;
    const value = operator === '=' ? expression() : call(operator[0], { type: 'name', name }, expression());
    return { type: 'assignment', name, value };
  }

  function binary(level: number): Expression {
    if (level === BINARY.length) return unary();
    let left = binary(level + 1);
    for (let operator; (operator = take(...BINARY[level]));) left = call(operator, left, binary(level + 1));
    return left;
  }

  function unary(): Expression {
    const operator = take(...UNARY);
    if (operator) return call(operator === '-' ? 'negative' : operator, unary());
    const base = operand();
    return take('^') ? call('^', base, unary()) : base;
  }

  function operand(): Expression {
    if (take('(')) return closed(expression(), ')');
    const word = peek();
    if (!NAME.test(word) && !/^\.?\d/.test(word)) fail('a number or a name');
    at++;
    if (!NAME.test(word)) return { type: 'number', value: Number(word) };
    if (take('[')) return closed({ type: 'name', name: word, channel: channel() }, ']');
    if (!take('(')) return { type: 'name', name: word };
    const args = peek() === ')' ? [] : [expression()];
    while (take(',')) args.push(expression());
    return closed(call(word, ...args), ')');
  }

  const channel = (): number => (/^\d+$/.test(peek()) ? Number(tokens[at++][1]) : fail("a channel's number"));
  const closed = (inner: Expression, bracket: string): Expression => (take(bracket) ? inner : fail(`"${bracket}"`));

  const statements: Expression[] = [];
  while (at < tokens.length) {
    if (take(';', ',')) continue;
    statements.push(expression());
    if (at < tokens.length && !take(';', ',')) fail('an operator');
  }
  return statements;
}
