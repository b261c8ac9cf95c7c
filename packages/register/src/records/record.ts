import type { ModelChoice, Size, WarpJson } from '@rbf/core';
import type { FileErrorCode } from '@rbf/io';
import type { Area, Quality } from '@rbf/quality';
import type { OutputGrid } from '@rbf/resample';
import type { RefusalCode } from '../fit/refusals.ts';
import type { Flaw } from '../survey/usual-star.ts';

/** One exposure: a file, or one frame of a video or cube. */
export interface FrameAddress {
  readonly file: string;
  /** Which frame of a video or cube, from 0. */
  readonly frameIndex?: number;
}

/** What every `.rbf.json` holds: enough to map points and to resample. `width` and `height` are the frame's. */
export interface ModelJson extends Size {
  readonly version: 1;
  /** The frame was a table of stars, so `width` and `height` say only how far they reach. */
  readonly approximateSize?: boolean;
  readonly reference: Size & Partial<FrameAddress>;
  /** From reference pixels to frame pixels. */
  readonly warp: WarpJson;
  /** One for each of red, green and blue, where the colours were aligned. */
  readonly channelWarps?: readonly WarpJson[];
  /** Where the pixels of the registered image lie in the reference. Default: on the reference's own. */
  readonly grid?: OutputGrid;
}

/** What is known of a frame whether or not it can be registered. Paths are absolute. */
export interface FrameFacts extends FrameAddress, Partial<Size> {
  readonly version: 1;
  /** The stem of its outputs. */
  readonly name: string;
  /** When the exposure began, in ISO 8601, if the header says. */
  readonly time?: string;
  readonly reference: Size & FrameAddress;
  readonly stars?: number;
  /** In frame pixels. */
  readonly fwhm?: number;
  readonly roundness?: number;
  readonly background?: number;
  readonly warnings: readonly string[];
}

export interface RefusedRecord extends FrameFacts {
  readonly status: 'refused';
  readonly reason: string;
  /** `failed` is a fault of rbf's own, or a lack of memory. */
  readonly code: RefusalCode | FileErrorCode | 'failed';
}

/** How a frame lies on the reference, and how well that is known. */
export interface FitSummary extends Quality {
  /** A short description, such as `homography + inverse-multiquadric`. */
  readonly model: string;
  readonly pairs: number;
  /** From the frame's centre to where the reference's centre lies in the frame, in frame pixels. */
  readonly shift: readonly [x: number, y: number];
}

/** What a report needs to draw a fit. The numbers are rounded. */
export interface FitDetails {
  readonly choice: ModelChoice;
  /** The homography that fits the same pairs best. */
  readonly homography: WarpJson;
  /** A well-spread sample of the pairs that were used, brightest first. Each list is x0, y0, x1, y1, ... */
  readonly sample: {
    readonly reference: readonly number[];
    readonly frame: readonly number[];
    /** Each star's place in the frame minus where the other pairs predict it. */
    readonly heldOut: readonly number[];
    /** One for each pair: the stated error of either coordinate. Records of release 0.1 lack it. */
    readonly errors?: readonly number[];
  };
  /** For a panel of a mosaic: the rectangle that it covers, in reference pixels. It stands for the reference below. */
  readonly area?: Required<Area>;
  /** In a stacked mosaic: the reference's pixels are taken where a perfect lens would have put them. */
  readonly straightened?: true;
  /** Cells that tile the reference, row by row. An error is null where the frame does not reach. */
  readonly errorMap: {
    readonly columns: number;
    readonly rows: number;
    readonly errors: readonly (number | null)[];
    readonly supported: readonly number[];
  };
  /** How many places have the Jacobian's determinant in each of equal bins, from the least to the greatest. */
  readonly jacobianCounts: readonly number[];
}

/** The content of a frame's `.rbf.json`. */
export interface RegisteredRecord
  extends Omit<FrameFacts, keyof Size>, FitSummary, Omit<ModelJson, 'reference' | 'grid'> {
  readonly status: 'registered' | 'reference';
  readonly reason: null;
  readonly grid: Required<OutputGrid>;
  /** What is wrong with all its stars, beside those of the session's other frames. A warning says the same. */
  readonly flaw?: Flaw;
  /** For a frame that is lined up on a moving object: how far that had moved. It is part of the grid's `origin`. */
  readonly cometShift?: readonly [x: number, y: number];
  /** The frame through which this one was matched, if it could not be matched directly. */
  readonly via?: FrameAddress;
  /** The names of the registered image and of its coverage mask, in the record's folder, if they were written. */
  readonly image?: string;
  readonly coverage?: string;
  /** The same for PixInsight's drizzle data, and for the weights of a drizzled image. */
  readonly xdrz?: string;
  readonly weights?: string;
  /** The reference has none. */
  readonly details?: FitDetails;
  /** Digests of the inputs and options behind the fit and the image, by which a later run knows what is done. */
  readonly keys: { readonly fit: string; readonly lens?: string; readonly image?: string };
}

export type FrameRecord = RegisteredRecord | RefusedRecord;

export interface FrameResult {
  readonly record: FrameRecord;
  /** Whether an earlier run had done all the work. */
  readonly resumed: boolean;
  /** What the picture that was written lacks of its input, as sentences. They do not make the frame less fit to stack. */
  readonly notes?: readonly string[];
}

export function addressOf({ file, frameIndex }: FrameAddress): FrameAddress {
  return frameIndex === undefined ? { file } : { file, frameIndex };
}
