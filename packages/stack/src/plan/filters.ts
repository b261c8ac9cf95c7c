import { basename, dirname, relative, sep } from 'node:path';
import type { ImageInfo } from '@rbf/io';
import { imageStem } from '@rbf/io/internal';

const SYNONYMS: readonly (readonly [string, RegExp])[] = [
  ['L', /^(l|lum|luminance)$/],
  ['R', /^red$/],
  ['G', /^green$/],
  ['B', /^blue$/],
  ['ha', /^h(a|alpha)$/],
  ['oiii', /^o(iii|3)$/],
  ['sii', /^s(ii|2)$/],
];
const NO_FILTER = /^(none|no ?filter|n\/?a|unknown|-+)$/i;
/** Names that mean a filter even where nothing else says that they do. */
const FILTER_WORD = /^(H-?alpha|Ha|OIII|SII|Lum(inance)?|Red|Green|Blue)$/i;
const FILTER_LETTER = /^[LRGBVHOS]$/;

/** The same for two spellings of one filter. A single letter keeps its case, since Sloan's r is not Cousins' R. */
export function filterKey(filter: string | undefined): string {
  if (!filter || filter.length === 1) return filter ?? '';
  const plain = filter.toLowerCase().replace(/[^\p{L}\d']/gu, '');
  return SYNONYMS.find(([, pattern]) => pattern.test(plain))?.[0] ?? plain;
}

/** The file's stem, and then its folders from the nearest up to `root`. */
export function namesAlong(file: string, root: string = dirname(file)): string[] {
  return [imageStem(basename(file)), ...relative(dirname(root), dirname(file)).split(sep).reverse()];
}

/** Without a filter wheel the header names no filter, and the user puts it into a name: `Ha/`, `flats_Ha/`, `M31_Ha_001`. */
export function filterOf(stated: string | undefined, file: string, info: ImageInfo, root?: string): string | undefined {
  if (stated) return NO_FILTER.test(stated) ? undefined : stated;
  const isMono = info.channelCount === 1 && !info.bayer;
  const isFilter = (word: string): boolean =>
    isMono ? FILTER_WORD.test(word) || FILTER_LETTER.test(word) : /^(Ha|OIII|SII)$/i.test(word);
  // Not divided at spaces, which "Blue Horsehead" has. Siril puts a lower-case r before the names of registered frames.
  return namesAlong(file, root)
    .flatMap((name) => name.replace(/^(lights?|flats?) /i, '').split(/[_-]/))
    .find(isFilter);
}
