// What the page is given, as JSON inside its own file. Lengths are in reference pixels unless they say otherwise.
import type { ModelChoice, Size } from '@rbf/core';

/** Parsed when the page opens. A frame's drawings and crops are parsed only when it is shown. */
export interface Session {
  readonly title: string;
  /** Short facts, such as the camera and the exposure. */
  readonly facts: readonly string[];
  readonly frames: readonly Row[];
}

export interface Row {
  /** The stem of its outputs. */
  readonly name: string;
  readonly label: string;
  readonly file: string;
  readonly status: 'reference' | 'registered' | 'refused';
  /** The reason for a refusal, or the warnings. */
  readonly notes: readonly string[];
  /** Milliseconds since 1970. */
  readonly time?: number;
  readonly stars?: number;
  /** In frame pixels. */
  readonly fwhm?: number;
  readonly fit?: Fit;
  /** In a stacked night: its weight beside the best frame's and the share of its pixels that were rejected, or why it has none. */
  readonly weight?: number;
  readonly rejected?: number;
  readonly leftOut?: string;
  /** Why the frame has no drawings, or no crops. */
  readonly noDrawings?: string;
  readonly noCrops?: string;
  /** Names the frame's crops, in this page and in the next that replaces it. */
  readonly cropKey?: string;
}

export interface Fit {
  readonly model: string;
  /** Whether there is more to the warp than a linear model. */
  readonly bends: boolean;
  readonly pairs: number;
  readonly expectedError: number;
  readonly residual: number;
  readonly homographyResidual: number;
  readonly support: number;
  readonly overlap: number;
  readonly rotation: number;
  readonly scale: number;
  readonly mirrored: boolean;
  readonly shift: readonly number[];
  /** The label of the frame through which it was matched. */
  readonly via?: string;
}

/** Numbers in base64, each as the upper two bytes of its 32-bit float: good to 1 part in 256, which a drawing hides. */
export type Packed = string;

/** Values at the centres of cells that tile the reference, row by row. */
export interface Cells {
  readonly columns: number;
  readonly rows: number;
  readonly values: Packed;
}

export interface Drawings extends Size {
  readonly choice: ModelChoice;
  /** For each cell, dx and dy: what the warp adds to the best homography. NaN where the frame does not reach. */
  readonly distortion: Cells;
  /** Negative where no stars support the warp, and NaN where the frame does not reach. */
  readonly errors: Cells;
  /** For each star x and y; then dx and dy, by which each model misses it. */
  readonly stars: Packed;
  readonly residuals: Record<Rival, Packed>;
  readonly jacobian: { readonly range: readonly [number, number]; readonly counts: readonly number[] };
}

export type Rival = 'homography' | 'rbf';

/** A piece of an image, stretched to one byte a pixel, in base64. 0 is no data. */
export interface Patch extends Size {
  readonly pixels: string;
}

/** How a crop is drawn from a patch. The page resamples, which spares the run the work and shows fractions of a pixel. */
export interface View {
  readonly patch: number;
  /** Where the crop's corners, the middles of its sides and its centre lie in the patch: 3 rows of 3 points. */
  readonly nodes: readonly number[];
}

/** The square around one matched star. A view is missing where a model takes the square off the frame. */
export interface Crop extends Partial<Record<Rival | 'reference', View>> {
  readonly place: string;
  readonly x: number;
  readonly y: number;
  readonly side: number;
  /** How far each model misses the star. */
  readonly misses: Record<Rival, number | null>;
  readonly patches: readonly Patch[];
}

/** One camera's lens. Lengths are in its own pixels. */
export interface LensDrawing extends Size {
  /** Its name in the output folder. */
  readonly file: string;
  readonly frameCount: number;
  /** For each cell, dx and dy: from where a perfect lens would put a star to where this one does. */
  readonly shifts: Cells;
  readonly largest: number;
}
