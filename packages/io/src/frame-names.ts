import type { FrameKind } from './types.ts';

/** A dark flat is a dark with the exposure of the flats. */
export type ExposureKind = FrameKind | 'dark-flat';

/** In this order, since a "dark flat" is neither a dark nor a flat. They apply to words that spaces divide. */
const KIND_WORDS: readonly (readonly [ExposureKind, string])[] = [
  ['dark-flat', 'dark ?flats?|flat ?darks?'],
  ['dark', 'darks?'],
  ['flat', '(?:sky|dome|twi|twilight)?flat(?:s|fields?)?'],
  // Further on in a name, "offset" is a setting of the camera.
  ['bias', 'bias(?:es)?|(?<=^|master ?)(?:offsets?|zeros?)'],
];
/** What may follow the kind: a number, a filter or a setting. Any other word makes it a name, as in "Dark Shark". */
const QUALIFIER =
  '\\d+|[a-z]{1,2}|frames?|fields?|masters?|lib(?:rary)?|stack(?:ed)?|bin|iso|gain|exp|temp|cam|filter|wizard|' +
  'red|green|blue|lum(?:inance)?|clear|oiii|sii|halpha|rgb|osc|mono|raw';
const KIND_PATTERNS = KIND_WORDS.map(
  ([kind, word]) => [kind, new RegExp(`(?:^| )(?:master)?(?:${word})(?=$| (?:${QUALIFIER})(?: |$))`)] as const,
);
/** Observatories end the name with these: `m31-0001-bi`. */
const SUFFIXES: Readonly<Record<string, ExposureKind>> = { bi: 'bias', d: 'dark' };

/** `MasterDark_ISO800` gives `master dark iso 800`. */
export function wordsOf(name: string): string {
  const words = name.replace(/([a-z])([A-Z])/g, '$1 $2').match(/\p{L}+|\d+/gu) ?? [];
  return words.join(' ').toLowerCase();
}

/** The kind that a folder's name, a file's stem or a target's name stands for. */
export function kindOfName(name: string): ExposureKind | undefined {
  const words = wordsOf(name);
  if (/^lights?( |$)/.test(words) && !/^lights? (box|panel)/.test(words)) return 'light';
  const kinds = KIND_PATTERNS.filter(([, pattern]) => pattern.test(words)).map(([kind]) => kind);
  // "M31 with darks" and "darks and flats" say what else there is.
  if (kinds.length > 0) return /(^| )(no|with|without|and) /.test(words) ? undefined : kinds[0];
  if (/(^| )lights?( |$)/.test(words)) return 'light';
  return SUFFIXES[/\d-(bi|d)$/.exec(name)?.[1] ?? ''];
}
