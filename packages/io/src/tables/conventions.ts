import type { TableColumn } from './table.ts';

/** How a name, a unit or a comment says where the counting of pixels begins. */
const COUNTS_FROM = [
  /\b(0|zero)[- ]?(based|indexed|origin)\b|\bcount\w* from (0|zero)\b|\b(origin|base) ?[=:]? ?0\b/i,
  /\b(1|one)[- ]?(based|indexed|origin)\b|\bcount\w* from (1|one)\b|\b(origin|base) ?[=:]? ?1\b|\b(FITS|DS9|IRAF) (pixel|convention|coord)/i,
];
/** What is enough in a column's name, though not in a sentence. */
const NAMED_FROM = [/\b(from 0|numpy|python)\b/i, /\b(from 1|FITS|DS9|IRAF|MATLAB|Fortran)\b/i];
/** The columns of photutils and of SExtractor, which keep their count in whatever kind of file they are. */
const PROGRAM_NAMES = [/^[xy] ?(centroid|fit)\b/i, /^[xy] ?(win|psf)? ?image/i];

const LENGTHS = /^([kcmnuμ]?m|(milli|centi|micro)?met(re|er)s?|microns?|in|inch(es)?|pt)$/;
const SHARES = /^(%|percent|fraction|relative|normali[sz]ed|0 ?(-|\.\.|to) ?1)$/;
/** With the degrees in each. */
const ANGLES: readonly (readonly [RegExp, number])[] = [
  [/^(deg(rees?)?|d|°)$/, 1],
  [/^(h|hrs?|hours?|hourangle)$/, 15],
  [/^rad(ians?)?$/, 180 / Math.PI],
  [/^(arc ?min(utes?)?|'|′)$/, 1 / 60],
  [/^(arc ?sec(onds?)?|"|''|′′)$/, 1 / 3600],
  [/^mas$/, 1 / 3_600_000],
];
const PIXELS = /^(px|pix|pixels?)$/;

/** The number that some words give to the centre of the first pixel. Undefined if they name both, or neither. */
export function firstPixelIn(text: string, patterns: readonly RegExp[] = COUNTS_FROM): 0 | 1 | undefined {
  const [zero, one] = patterns.map((pattern) => pattern.test(text));
  return zero === one ? undefined : one ? 1 : 0;
}

/** The number that a column's own name or unit gives to the centre of the first pixel. */
export function firstPixelOf({ name, unit = '' }: TableColumn): 0 | 1 | undefined {
  const words = `${name} ${unit}`.replaceAll('_', ' ');
  return firstPixelIn(words) ?? firstPixelIn(words, NAMED_FROM) ?? firstPixelIn(words, PROGRAM_NAMES);
}

/** ImageJ counts from a pixel's corner, and down the picture as shown, which for FITS is against the stored rows. */
export function isImageJ({ name }: TableColumn): boolean {
  return /[([](IJ|ImageJ)[)\]]/i.test(name);
}

/** From the brackets in a column's name, or else as the file gives it apart. Empty if there is none. */
export function unitOf({ name, unit = '' }: TableColumn): string {
  return plainUnit(/.[([](.*?)[)\]]/s.exec(name)?.[1] ?? unit);
}

function plainUnit(text: string): string {
  return text
    .normalize('NFKC')
    .toLowerCase()
    .replace(/^[([\s]+|[)\]\s]+$/g, '')
    .replace(/^in (?=\S)/, '');
}

export function degreesPerUnit(unit: string): number | undefined {
  return ANGLES.find(([pattern]) => pattern.test(unit))?.[1];
}

function isOtherUnit(unit: string): boolean {
  return LENGTHS.test(unit) || SHARES.test(unit) || degreesPerUnit(unit) !== undefined;
}

/** A column's unit, if it is known not to be the pixel. */
export function otherUnitOf(column: TableColumn): string | undefined {
  return [unitOf(column)].find(isOtherUnit);
}

export function isUnit(cell: string): boolean {
  return PIXELS.test(plainUnit(cell)) || isOtherUnit(plainUnit(cell));
}
