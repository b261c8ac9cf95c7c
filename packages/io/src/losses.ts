// What an output will not have of what its inputs knew, as sentences. None names a frame, so a session can say each once.
import type { Image } from '@rbf/core';
import type { OutputType } from './formats.ts';
import { isSameGrid, type ReferenceHeader } from './registered.ts';
import { ROWS_UPWARD } from './row-order.ts';
import { reachesBeyond } from './sample-range.ts';
import { isFloat, SAMPLE_TYPES } from './samples.ts';
import type { Metadata } from './types.ts';
import { type GridHeights, type GridPlacement, hasLookupTables, hasPlateSolution, isSolved } from './wcs.ts';
import { propertiesWithoutCards } from './xisf/properties.ts';
import { hasSplineSolution } from './xisf/solution.ts';

const MOST_PROPERTIES_NAMED = 3;
/** The EXIF orientations that FITS can express. */
const FITS_ORIENTATIONS = [undefined, 1, ROWS_UPWARD];

export interface Conversion {
  readonly frame: Metadata;
  /** The frame's pixels, if they are at hand. */
  readonly image?: Image;
  readonly reference: ReferenceHeader;
  readonly grid: GridPlacement & GridHeights;
  readonly output: OutputType;
}

export function describeLosses(conversion: Conversion): string[] {
  return [...ofFrame(conversion), ...ofSamples(conversion), ...ofSolution(conversion)].filter((text) => text !== false);
}

function ofFrame({ frame, reference, output: { format } }: Conversion): (string | false)[] {
  const ids = format === 'xisf' ? [] : propertiesWithoutCards(frame);
  const named =
    ids.slice(0, MOST_PROPERTIES_NAMED).join(', ') + (ids.length > MOST_PROPERTIES_NAMED ? ' and others' : '');
  return [
    ...(frame.unread ?? []).map((what) => `Dropped from the output: the input's ${what}.`),
    ids.length > 0 && `Dropped from the output: the XISF properties ${named}. Only XISF holds them.`,
    format !== 'xisf' &&
      !!frame.pedestal &&
      "Dropped from the output: XISF's note of a pedestal. The samples still hold it.",
    format === 'fits' && !!frame.iccProfile && 'Dropped from the output: the colour profile, which FITS does not hold.',
    format === 'jpeg' &&
      frame.format !== 'jpeg' &&
      frame.cards.length > 0 &&
      'Dropped from the output: the header cards, which JPEG does not hold.',
    format === 'fits' &&
      !FITS_ORIENTATIONS.includes(reference.orientation) &&
      'FITS drops the EXIF orientation, so viewers will show the output turned. The other formats keep it.',
  ];
}

function ofSamples({ frame, image, output: { format, sampleType } }: Conversion): (string | false)[] {
  const { bytes, min } = SAMPLE_TYPES[sampleType];
  const isNarrowed =
    (format === 'png' || format === 'jpeg') && SAMPLE_TYPES[frame.sampleType].bytes > (format === 'png' ? 2 : 1);
  const mayBeNegative = isFloat(frame.sampleType) || SAMPLE_TYPES[frame.sampleType].min < 0;
  return [
    isNarrowed &&
      `The output has only ${8 * bytes} bits of depth, since ${format.toUpperCase()} cannot hold the input's.`,
    !!image &&
      min === 0 &&
      mayBeNegative &&
      reachesBeyond(image, 0, Infinity) &&
      'Negative values are clipped, which brightens the sky. Write floats to FITS, XISF or TIFF to keep them.',
  ];
}

function ofSolution({ frame, reference, grid, output }: Conversion): (string | false)[] {
  const isMoved = !isSameGrid(grid);
  const lost = (what: string): string =>
    `Dropped from the output: the reference's ${what}. The plate solution is less exact, so solve it again.`;
  return [
    hasLookupTables(reference.cards) && lost('distortion lookup tables'),
    isMoved && hasPlateSolution(reference.cards) && lost('DSS or PinPoint plate solution'),
    (isMoved || output.format !== 'xisf') &&
      hasSplineSolution(reference.xisfElements) &&
      lost('distortion model from PixInsight'),
    isSolved(frame.cards) &&
      !isSolved(reference.cards) &&
      "Dropped from the output: the input's world coordinates (its plate solution), which no longer fit. A solved reference would give it its own.",
  ];
}
