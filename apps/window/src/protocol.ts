// What the page and its server tell each other, as JSON. Paths are full ones.
import type { NightView, StackView } from '@rbf/report/internal';
import type { PlannedKind, StackStep } from '@rbf/stack';

/** All that the user decides. */
export interface Choices {
  readonly inputs: readonly string[];
  readonly output: string;
  /** The files that are something else than rbf took them for. */
  readonly kinds: Readonly<Record<string, PlannedKind>>;
  readonly excluded: readonly string[];
  readonly drizzle: boolean;
  readonly mosaic: boolean;
  /** `true` leaves it to rbf to find the comet. */
  readonly comet: boolean | CometPlace;
}

/** In the pixels of a light, which then is the reference. */
export interface CometPlace {
  readonly file: string;
  readonly place: readonly [x: number, y: number];
}

/** An image among the inputs, as rbf sorts it by itself. */
export interface FileView {
  readonly file: string;
  readonly name: string;
  /** From the input's own name down. */
  readonly folder: string;
  /** Missing if it is skipped. */
  readonly kind?: PlannedKind;
  /** Its exposure and filter, or why it is skipped. */
  readonly remark: string;
  readonly isReadable: boolean;
}

export interface View {
  readonly revision: number;
  readonly choices: Choices;
  /** The command that does the same. */
  readonly command: string;
  readonly files: readonly FileView[];
  /** Missing if there is nothing to stack. */
  readonly plan?: Omit<NightView, 'stacks'>;
  /** Why there is no plan, or why the last run failed. */
  readonly fault?: string;
  /** What the output folder holds. */
  readonly stacks: readonly StackView[];
  /** What the last run had to say that is about none of them. */
  readonly warnings: readonly string[];
  /** Changes whenever the pictures may have. */
  readonly runs: number;
}

export interface Progress {
  readonly step: StackStep | 'report';
  readonly done: number;
  readonly total: number;
  readonly secondsLeft?: number;
}

export interface News {
  /** Missing if the page has this revision already. */
  readonly view?: View;
  /** Missing unless a run is under way. */
  readonly progress?: Progress;
}

export interface Folder {
  readonly name: string;
  readonly path: string;
}

export interface Listing {
  readonly path: string;
  readonly parent?: string;
  readonly folders: readonly Folder[];
  /** How many images lie in the folder itself. */
  readonly images: number;
  /** The home folder, drives and the like. */
  readonly places: readonly Folder[];
}
