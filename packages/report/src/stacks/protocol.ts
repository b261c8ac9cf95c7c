// What the report and the window are told of a stacked night.
import type { FrameAddress } from '@rbf/register';
import type { PlanRow, StackEntry } from '@rbf/stack';

export interface NightView {
  readonly stacks: readonly StackView[];
  readonly plan: readonly PlanRow[];
  /** A line for each sort of image that was not used. */
  readonly skipped: readonly string[];
  readonly warnings: readonly string[];
}

export interface StackView extends Pick<
  StackEntry,
  'file' | 'preview' | 'target' | 'filter' | 'exposure' | 'fwhm' | 'warnings' | 'advice'
> {
  /** Which of a comet's three pictures it is. */
  readonly variant?: string;
  readonly width: number;
  readonly height: number;
  /** In the order of time, with those that were left out. */
  readonly lights: readonly LightView[];
  /** Names its pictures, in this page and in the next that replaces it. */
  readonly pictureKey?: string;
}

export interface LightView extends FrameAddress {
  readonly name: string;
  readonly label: string;
  readonly fwhm?: number;
  /** Beside that of the stack's best frame. */
  readonly weight?: number;
  /** The share of its pixels that were rejected. */
  readonly rejected?: number;
  /** What is wrong with all its stars, such as `trailed`. */
  readonly flaw?: string;
  /** Why it was left out. */
  readonly reason?: string;
}

/** `data:` addresses. */
export interface Pictures {
  readonly picture: string;
  readonly frame?: string;
  readonly frameName?: string;
  /** Missing if no pixel was rejected. */
  readonly rejected?: string;
}
