import type { BayerPattern, Image } from '@rbf/core';
import { cardNumber, cardWord } from './cards.ts';
import { FileFault } from './errors.ts';
import type { Card } from './types.ts';

const PATTERNS: readonly string[] = ['RGGB', 'BGGR', 'GRBG', 'GBRG'];
/** 6x6 letters, among which are all three colours. */
const X_TRANS = /^(?=.*R)(?=.*G)(?=.*B)[RGB]{36}$/;
/** The cards that may name the pattern, in the order of trust. */
const PATTERN_KEYS = [
  'BAYERPAT',
  'COLORTYP',
  'CFAIMAGE',
  'CFATYPE',
  'CFAPAT',
  'CFA-PAT',
  'CFA_PAT',
  'BAYERPTN',
  'BAYER',
];
const BAYER_KEY = new RegExp(`^(${PATTERN_KEYS.join('|')}|[XY]BAYROFF|BAYOFF[XY])$`);
/** What capture programs put in BAYERPAT for a mono camera. */
const NO_PATTERN = /^(|NONE|NO|N\/A|MONO(CHROME)?|FALSE|INVALID|0)$/;

export function isBayerPattern(text: string): text is BayerPattern {
  return PATTERNS.includes(text) || X_TRANS.test(text);
}

/** The mosaic of the first stored cell. One that is neither Bayer nor X-Trans is returned as it was named. */
export function mosaicFromCards(cards: readonly Card[], height: number): string | undefined {
  const stated = cardWord(cards, 'BAYERPAT');
  // Such as "Bayer_RGGB" and "RG/GB".
  const patterns = PATTERN_KEYS.map((key) => cardWord(cards, key).replace(/BAYER|[^A-Z]/g, ''));
  const named = stated && NO_PATTERN.test(stated) ? '' : (patterns.find(isBayerPattern) ?? stated);
  if (named === '') return undefined;
  if (!isBayerPattern(named)) return named;
  const offset = (axis: string): number =>
    Math.round(cardNumber(cards, `${axis}BAYROFF`) ?? cardNumber(cards, `BAYOFF${axis}`) ?? 0);
  // The pattern is named from the picture's top, which a bottom-up file stores last.
  const fromTop = (y: number): number => (cardWord(cards, 'ROWORDER') === 'BOTTOM-UP' ? height - 1 - y : y);
  const side = Math.sqrt(named.length);
  const wrap = (index: number): number => ((index % side) + side) % side;
  const colourAt = (x: number, y: number): string =>
    named[wrap(fromTop(y) + offset('Y')) * side + wrap(x + offset('X'))];
  return Array.from(named, (_, cell) => colourAt(cell % side, Math.floor(cell / side))).join('');
}

export function requireBayer(mosaic: string | undefined): BayerPattern | undefined {
  if (mosaic === undefined || isBayerPattern(mosaic)) return mosaic;
  const wayOut = 'Demosaic it in another program, or name its Bayer pattern with --bayer';
  throw new FileFault('unsupported', `has the colour mosaic "${mosaic.slice(0, 40)}", not a Bayer pattern. ${wayOut}.`);
}

export function withoutBayer(cards: readonly Card[]): Card[] {
  return cards.filter(({ key }) => !BAYER_KEY.test(key));
}

/** Cards from which a reader gets the image's own pattern, or none if it has none. */
export function withBayerOf(image: Image, cards: readonly Card[]): readonly Card[] {
  if (mosaicFromCards(cards, image.height) === image.bayer) return cards;
  const others = withoutBayer(cards);
  if (!image.bayer) return others;
  // Swapping rows is its own inverse, so reading the stored pattern gives the one to write.
  const value = mosaicFromCards([...others, { key: 'BAYERPAT', value: image.bayer }], image.height);
  return [...others, { key: 'BAYERPAT', value, comment: 'Bayer colour pattern' }];
}
