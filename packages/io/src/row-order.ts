// FITS says which way up its rows lie by the card ROWORDER, and the other formats by an orientation.
import { BOTTOM_UP, cardWord, endsWithMarker, TOP_DOWN } from './cards.ts';
import type { Card, ImageFormat, Metadata } from './types.ts';
import { countingFromLastRow } from './wcs.ts';
import { isSolution } from './xisf/solution.ts';

/** The EXIF orientation that shows the first row at the bottom. */
export const ROWS_UPWARD = 4;

type Oriented = Pick<Metadata, 'cards' | 'orientation'>;

/** The ROWORDER card that holds for an image of this format. FITS need not have one. */
export function rowOrderOf({ cards, orientation }: Oriented, format: ImageFormat): Card | undefined {
  if (orientation === ROWS_UPWARD) return BOTTOM_UP;
  return cards.find(({ key }) => key === 'ROWORDER') ?? (format === 'fits' ? undefined : TOP_DOWN);
}

/** The orientation that shows a bottom-up picture upright in a format other than FITS. */
export function orientationToWrite({ cards, orientation }: Oriented): number | undefined {
  return orientation ?? (cardWord(cards, 'ROWORDER') === 'BOTTOM-UP' ? ROWS_UPWARD : undefined);
}

/** Siril and PixInsight reverse the rows of a bottom-up file when they save it in another format, but copy its cards. */
export function withTrueRowOrder(metadata: Metadata): Metadata {
  const { format, cards, orientation } = metadata;
  const isCopied = format !== 'fits' && orientation !== ROWS_UPWARD && !endsWithMarker(cards);
  if (!isCopied || cardWord(cards, 'ROWORDER') !== 'BOTTOM-UP') return metadata;
  const upright = cards.map((card) => (card.key === 'ROWORDER' ? TOP_DOWN : card));
  return { ...metadata, cards: metadata.xisfElements?.some(isSolution) ? upright : countingFromLastRow(upright) };
}
