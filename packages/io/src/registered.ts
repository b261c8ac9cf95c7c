import { withoutBayer } from './bayer.ts';
import { cardNumber, MARKER_KEY, TOP_DOWN, withoutLayout } from './cards.ts';
import type { Card, Metadata } from './types.ts';
import { type GridPlacement, replaceWcs } from './wcs.ts';

export interface RegisteredOptions extends GridPlacement {
  /** Whether a mosaic was turned into colour. Default false. */
  readonly demosaiced?: boolean;
  /** What was done, for HISTORY cards. Default: nothing. */
  readonly history?: readonly string[];
}

/** Statistics and sections of the old pixels. */
const STALE_KEY = /^(DATAMIN|DATAMAX|DATASEC|BIASSEC|TRIMSEC)$/;
/** Solvers work out the image scale from these and the focal length. */
const PIXEL_SIZE_KEY = /^([XY]PIXSZ|PIXSIZE[12]|PIXSCALE|SECPIX[12]?)$/;

/**
 * The metadata for `frame` once it is resampled to the grid of `reference`: its own cards and profile, with the
 * reference's world coordinates, row order and orientation, and the mark that `inspectImage` reports as `writtenByRbf`.
 */
export function registeredMetadata(
  frame: Metadata,
  reference: Pick<Metadata, 'cards' | 'orientation'> & Partial<Pick<Metadata, 'format'>>,
  options: RegisteredOptions = {},
): Metadata {
  const { demosaiced = false, history = [], scale = 1 } = options;
  const own = withoutLayout(demosaiced ? withoutBayer(frame.cards) : frame.cards)
    .filter(({ key }) => !STALE_KEY.test(key) && key !== 'ROWORDER' && key !== MARKER_KEY)
    .map((card) => (PIXEL_SIZE_KEY.test(card.key) ? pixelSize(card, reference.cards, scale) : card));
  const { format = frame.format } = reference;
  const order = reference.cards.find(({ key }) => key === 'ROWORDER') ?? (format === 'fits' ? undefined : TOP_DOWN);
  const cards: Card[] = [
    ...replaceWcs(own, reference.cards, options),
    ...(order ? [order] : []),
    ...history.map((comment) => ({ key: 'HISTORY', comment })),
    { key: MARKER_KEY, value: true, comment: 'Registered by rbf' },
  ];
  // A mosaic's profile describes grey, and would be invalid in a colour file.
  return { ...frame, cards, orientation: reference.orientation, ...(demosaiced && { iccProfile: undefined }) };
}

/** Angles on the sky become the reference's. Sizes on the sensor stay with the frame's own focal length. */
function pixelSize(card: Card, reference: readonly Card[], scale: number): Card {
  const own = cardNumber([card], card.key);
  const size = /^(PIXSCALE|SECPIX)/.test(card.key) ? (cardNumber(reference, card.key) ?? own) : own;
  return size === undefined || size / scale === own ? card : { ...card, value: size / scale };
}
