import { withoutBayer } from './bayer.ts';
import { MARKER_KEY, withoutLayout } from './cards.ts';
import { scaleLevels } from './convert.ts';
import { isSameRig, resizePixels, roundRatio } from './pixel-size.ts';
import { rowOrderOf } from './row-order.ts';
import type { Card, ImageFormat, Metadata } from './types.ts';
import { countingFromLastRow, type GridHeights, type GridPlacement, hasSolversMark, replaceWcs } from './wcs.ts';
import { registeredElements } from './xisf/properties.ts';
import { isSolution } from './xisf/solution.ts';

export interface RegisteredOptions extends GridPlacement, GridHeights {
  /** How many of the frame's pixels one of the reference's spans, as after binning or with other optics. Default 1. */
  readonly frameScale?: number;
  /** By which the samples were multiplied. Default 1. */
  readonly gain?: number;
  /** The format that will be written. Default: the frame's. */
  readonly format?: ImageFormat;
  /** Whether a mosaic was turned into colour. Default false. */
  readonly demosaiced?: boolean;
  /** What was done, for HISTORY cards. Default: nothing. */
  readonly history?: readonly string[];
}

/** What a registered frame takes from its reference. */
export type ReferenceHeader = Pick<Metadata, 'cards' | 'orientation' | 'xisfElements'> &
  Partial<Pick<Metadata, 'format'>>;

/** Statistics and sections of the old pixels. */
const STALE_KEY = /^(DATA(MIN|MAX)|(MIN|MAX|MEAN|MEDIAN|STDDEV)[1-3]|(DATA|BIAS|TRIM|CCD|DET|AMP)SEC)$/;

/**
 * The metadata for `frame` once it is resampled to the grid of `reference`: its own cards and profile, with the
 * reference's world coordinates, row order and orientation, and the mark that `inspectImage` reports as `writtenByRbf`.
 */
export function registeredMetadata(
  frame: Metadata,
  reference: ReferenceHeader,
  options: RegisteredOptions = {},
): Metadata {
  const { demosaiced = false, history = [], scale = 1, frameScale = 1, gain = 1, format = frame.format } = options;
  const factor = (isSameRig(frame.cards, reference.cards) ? 1 : roundRatio(frameScale)) / scale;
  const kept = withoutLayout(demosaiced ? withoutBayer(frame.cards) : frame.cards).filter(
    ({ key }) => !STALE_KEY.test(key) && key !== 'ROWORDER' && key !== MARKER_KEY,
  );
  const own = resizePixels(scaleLevels(kept, gain), factor, reference.cards, scale);
  const order = rowOrderOf(reference, reference.format ?? frame.format);
  const cards: Card[] = [
    ...replaceWcs(own, solutionCards(reference, format), options),
    ...(order ? [order] : []),
    ...history.map((comment) => ({ key: 'HISTORY', comment })),
    { key: MARKER_KEY, value: true, comment: 'Registered by rbf' },
  ];
  const xisfElements = registeredElements(frame, isSameGrid(options) ? reference : {}, factor);
  // A mosaic's profile describes grey, and would be invalid in a colour file.
  return {
    ...frame,
    cards,
    xisfElements,
    orientation: reference.orientation,
    ...(demosaiced && { iccProfile: undefined }),
  };
}

export function isSameGrid({
  origin = [0, 0],
  scale = 1,
  height,
  referenceHeight = height,
}: GridPlacement & GridHeights): boolean {
  return origin[0] === 0 && origin[1] === 0 && scale === 1 && (height ?? referenceHeight) === referenceHeight;
}

/** From XISF to XISF, cards that nothing explains are moved as PixInsight reads them, so that it sees the same sky. */
function solutionCards(
  { cards, format, orientation, xisfElements }: ReferenceHeader,
  output: ImageFormat,
): readonly Card[] {
  const isExplained = orientation !== undefined || hasSolversMark(cards) || xisfElements?.some(isSolution);
  return format === 'xisf' && output === 'xisf' && !isExplained ? countingFromLastRow(cards) : cards;
}
