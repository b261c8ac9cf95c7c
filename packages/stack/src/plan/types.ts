import type { Area } from '@rbf/calibrate';
import type { BayerPattern, Size } from '@rbf/core';
import type { ImageInfo } from '@rbf/io';
import type { FrameAddress } from '@rbf/register';

export type PlannedKind = 'light' | 'dark' | 'dark-flat' | 'flat' | 'bias';

export interface SortOptions {
  /** Files, folders or wildcards that hold darks, whatever their headers say. They go before darks among the inputs. */
  readonly darks?: readonly string[];
  /** The same for flats. */
  readonly flats?: readonly string[];
  /** The same for biases. */
  readonly biases?: readonly string[];
  /** By a file's path: what it is, or why it is to be left out. Default: none. */
  readonly overrule?: Readonly<Record<string, PlannedKind | { readonly skip: string; readonly unreadable?: boolean }>>;
}

export interface PlanOptions extends SortOptions {
  /** The output folder, which is never searched for inputs. Default: none. */
  readonly output?: string;
  /** Take the panels of a mosaic, such as `M31 Panel 2`, for one target. Default false. */
  readonly joinPanels?: boolean;
  /** The pattern of the first stored cell, or `none`. Default: what the header says. */
  readonly bayer?: BayerPattern | 'none';
  readonly signal?: AbortSignal;
}

/** How a frame was taken, as far as its header or its name says. */
export interface Settings extends Size {
  readonly channelCount: number;
  readonly bayer?: BayerPattern;
  readonly camera?: string;
  readonly binning?: number;
  /** Or the ISO speed. */
  readonly gain?: number;
  readonly offset?: number;
  readonly readoutMode?: string;
  /** In seconds. */
  readonly exposure?: number;
  /** Of the sensor, in °C. */
  readonly temperature?: number;
  readonly filter?: string;
  /** The start, in ISO 8601. */
  readonly time?: string;
}

export interface NightFrame extends FrameAddress {
  readonly info: ImageInfo;
  readonly settings: Settings;
}

/** Calibration frames that make one master, or a master that is ready. */
export interface MasterPlan {
  readonly kind: Exclude<PlannedKind, 'light'>;
  readonly frames: readonly NightFrame[];
  /** Whether its one frame is a master already. */
  readonly ready: boolean;
  /** Whether it was named in `darks`, `flats` or `biases`. */
  readonly given: boolean;
  /** With the median exposure, temperature and time of its frames. */
  readonly settings: Settings;
  /** For flats that still hold the bias: what comes off them. */
  readonly subtract?: Subtraction;
}

/** What is taken off a light or a flat. */
export interface Subtraction {
  readonly dark?: MasterPlan;
  /** It is subtracted where there is no dark. Beside a dark it serves to scale that, or to restore a bias that it lacks. */
  readonly bias?: MasterPlan;
  /** The factor for the dark current. */
  readonly darkScale: number;
  /** Whether only the dark's mean level comes off, as a stand-in for the bias. */
  readonly levelOnly?: boolean;
}

/** All that decides how a light is calibrated. Lights that are treated alike share one. */
export interface CalibrationSet extends Subtraction {
  readonly flat?: MasterPlan;
  /** The first of its lights, which gives their size, scale and pedestal. */
  readonly light: NightFrame;
  /** Whether another program has taken the dark or the bias off already. */
  readonly calibrated: boolean;
  /** The part of the frame that holds sky. */
  readonly area: Area;
  readonly overscan?: Area;
}

export interface PlannedLight extends NightFrame {
  /** Its place in the plan's `sets`. */
  readonly set: number;
}

/** The lights of one stack. */
export interface PlannedStack {
  /** `stack.fits`, or `stack_<name>.fits` where there are several. */
  readonly file: string;
  readonly target?: string;
  readonly filter?: string;
  /** In the order of time. */
  readonly lights: readonly FrameAddress[];
}

export interface LightGroup extends PlannedStack {
  /** Fit for a file's name, and unlike that of any other group. Empty if it is the only one. */
  readonly name: string;
  /** Groups with the same number show one target, and share a grid. */
  readonly grid: number;
  readonly lights: readonly PlannedLight[];
}

export interface SkippedFile {
  readonly file: string;
  /** `unreadable` is a damaged image, which the user will miss. `unused` is a calibration frame that no light needs. */
  readonly kind: 'not-an-image' | 'unreadable' | 'stack' | 'output' | 'preview' | 'copy' | 'unused' | 'left-out';
  /** What the file is, or what is wrong with it: `an earlier stack`. */
  readonly reason: string;
}

/** One line of the plan, in words: lights of one stack that are calibrated alike. */
export interface PlanRow {
  readonly stack: string;
  readonly lights: string;
  readonly dark: string;
  readonly flat: string;
}

/** What a night's files are and what will be done with them. Plain data. */
export interface Plan {
  readonly groups: readonly PlannedStack[];
  /** Which calibration frames are used for which lights. */
  readonly rows: readonly PlanRow[];
  readonly skipped: readonly SkippedFile[];
  /** Each says what is missing or fits poorly, and what that costs. */
  readonly warnings: readonly string[];
}

/** The plan with all that the stages need, which is not public. */
export interface NightPlan extends Plan {
  readonly groups: readonly LightGroup[];
  readonly sets: readonly CalibrationSet[];
  /** Files whose header, name and exposure disagree about their kind, with the kind that the plan gives them. */
  readonly doubtful: readonly (NightFrame & { readonly kind: PlannedKind })[];
}
