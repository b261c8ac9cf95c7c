import type { Image } from '@rbf/core';
import type { Comet, FrameRecord } from '@rbf/register';
import type { OutputGrid } from '@rbf/resample';
import type { Plan } from './plan/types.ts';

/** A light that went into a stack. */
export interface StackedLight {
  /** The stem of its outputs. */
  readonly name: string;
  /** Its share of the stack's weight. */
  readonly weight: number;
  /** Its stars' brightness beside the deepest frame's. */
  readonly brightness: number;
  /** The share of its pixels that were rejected. */
  readonly rejected: number;
}

export interface LeftOut {
  readonly name: string;
  readonly reason: string;
}

/** Beside a picture on a comet: the stars without it, and both sharp. Each has a file and a stretched JPEG. */
export type CometFiles = Record<'stars' | 'both', { readonly file: string; readonly preview: string }>;

/** One picture, as `report.json` lists it under `stacks`. Files are names in the output folder. */
export interface StackEntry {
  readonly file: string;
  /** The stretched JPEG. */
  readonly preview: string;
  /** With `maps`: how many frames went into each pixel, and how many were rejected. */
  readonly maps?: { readonly coverage: string; readonly rejection: string };
  /** With `comet`: the object that `file` is lined up on, and the two other pictures. */
  readonly comet?: Comet;
  readonly cometFiles?: CometFiles;
  readonly target?: string;
  readonly filter?: string;
  /** The stems of the lights that went in, in the order of time. */
  readonly frames: readonly string[];
  /** The path of the frame on whose pixels the grid lies. */
  readonly reference: string;
  readonly grid: Required<OutputGrid>;
  /** If it was drizzled: the side of a drop, as a share of a pixel. */
  readonly drop?: number;
  /** In seconds, of the frames that say theirs. */
  readonly exposure: number;
  /** The stars' width in reference pixels, as a weighted mean over the frames. */
  readonly fwhm: number;
  readonly lights: readonly StackedLight[];
  /** The lights that were refused or ruined. */
  readonly leftOut: readonly LeftOut[];
  readonly warnings: readonly string[];
  /** What would make the next night better. */
  readonly advice: readonly string[];
}

/** 8-bit pictures of one size, with their top row first. */
export interface StackPreviews {
  /** Whether their rows are the reverse of the grid's. */
  readonly isBottomUp: boolean;
  readonly picture: Image;
  /** A typical light on the stack's grid, with the same stretch. */
  readonly frame?: Image;
  readonly frameName?: string;
  /** The most frames that were rejected at any pixel under each of its own. */
  readonly rejected: Image;
}

export interface Stack extends StackEntry {
  readonly previews?: StackPreviews;
}

export interface StackResult {
  readonly plan: Plan;
  /** Of all the lights, in the order of time. A shard has only its own. */
  readonly records: readonly FrameRecord[];
  /** A shard has none. */
  readonly stacks: readonly Stack[];
  /** Those of the plan, and why any group has no stack. */
  readonly warnings: readonly string[];
  /** What earlier runs left in the output folder for lights that are not among these. With `prune`, it was removed. */
  readonly leftOver?: readonly FrameRecord[];
  /** What a shard did. Once all have `fitted`, running them again shares out the combining too. */
  readonly shard?: 'fitted' | 'combined';
}
