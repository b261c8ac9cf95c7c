import { type Place, ScriptError } from '../script-error.ts';
import { compareVersions } from '../version.ts';
import type { Macros } from './macros.ts';
import { tokenize } from './tokens.ts';

const COMPARISONS: Readonly<Record<string, (order: number) => boolean>> = {
  ifeq: (order) => order === 0,
  ifneq: (order) => order !== 0,
  iflt: (order) => order < 0,
  iflteq: (order) => order <= 0,
  ifgt: (order) => order > 0,
  ifgteq: (order) => order >= 0,
};

/** The directives that open a block. */
export const CONDITIONS: readonly string[] = [
  ...['if', 'ifdef', 'ifndef', 'ifoneof', 'ifnoneof'],
  ...Object.keys(COMPARISONS),
];

export function holds(directive: string, text: string, macros: Macros, place: Required<Place>): boolean {
  const words = text.match(/"[^"]*"|\S+/g) ?? [];
  const need = (count: number, what: string, orMore = false): void => {
    if (words.length === count || (orMore && words.length > count)) return;
    throw new ScriptError(place, `#${directive} needs ${what}.`);
  };
  const [first, ...others] = words.map((word) => macros.expand([...tokenize(word)], place).replace(/^"(.*)"$/, '$1'));
  switch (directive) {
    case 'ifdef':
    case 'ifndef':
      need(1, 'one name');
      return words.every((word) => macros.has(word)) === (directive === 'ifdef');
    case 'if':
      need(1, 'one value, as in #if DEBUG');
      return first === 'true' || Boolean(Number(first));
    case 'ifoneof':
    case 'ifnoneof':
      need(2, 'a value and some to compare it with', true);
      return others.some((other) => compare(first, other) === 0) === (directive === 'ifoneof');
    default:
      need(2, 'two values');
      return COMPARISONS[directive](compare(first, others[0]));
  }
}

/** As versions if either looks like 01.08.04, as numbers if both are, and otherwise as text. */
function compare(a: string, b: string): number {
  const parts = [a, b].map((text) => text.split('.').map(Number));
  if (parts.some((part) => part.length > 2) && parts.flat().every(Number.isInteger)) {
    return compareVersions(parts[0], parts[1]);
  }
  const gap = a && b ? Number(a) - Number(b) : NaN;
  return Number.isNaN(gap) ? Number(a > b) - Number(a < b) : gap;
}
