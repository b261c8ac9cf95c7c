import type { OptionNames } from '@rbf/core/internal';
import type { FitOptions, FrameResult, PixelOptions, Registrar, RegistrarOptions, StarOptions } from '@rbf/register';
import { FIT_OPTIONS, PIXEL_OPTIONS, STAR_OPTIONS } from '@rbf/register/internal';

export interface WatchOptions extends StarOptions, FitOptions, PixelOptions, RegistrarOptions {
  /** The folder for the frames, the stacks and the state. Give the same one again to carry on. */
  readonly output: string;
  /** Files or folders of darks for the stacks, beside those that arrive. Default: none. */
  readonly darks?: readonly string[];
  /** The same for flats. */
  readonly flats?: readonly string[];
  /** The same for biases. */
  readonly biases?: readonly string[];
  /** The path of a `lens.json` from another night. It is used unless the stars speak against it. */
  readonly lens?: string;
  /** Where to serve the live page: by default on 127.0.0.1, at port 8723 if that is free. Without this, no page. */
  readonly page?: { readonly host?: string; readonly port?: number };
  /** Warm threads to use, which are left open. Default: new ones, which are closed at the end. */
  readonly registrar?: Registrar;
  readonly onEvent?: (event: WatchEvent) => void;
}

export const WATCH_OPTIONS: OptionNames<WatchOptions> = {
  ...STAR_OPTIONS,
  ...FIT_OPTIONS,
  ...PIXEL_OPTIONS,
  output: true,
  darks: true,
  flats: true,
  biases: true,
  lens: true,
  page: true,
  threads: true,
  memory: true,
  registrar: true,
  onEvent: true,
};

export type WatchEvent =
  /** The output folder is ours. `urls` are the page's addresses. */
  | { readonly type: 'started'; readonly urls: readonly string[] }
  /** The frame's files are written, and the state says so. */
  | ({ readonly type: 'frame' } & FrameResult)
  | { readonly type: 'stack'; readonly file: string; readonly frames: number }
  | { readonly type: 'notice'; readonly message: string };

/** Where frames come from. */
export interface Source {
  /** Runs until the signal fires, and rejects only if it cannot go on. */
  readonly run: (outlet: Outlet) => Promise<void>;
  /** A request to stop comes from a capture program, which may still be saving. */
  readonly followsSequence?: boolean;
}

export interface Outlet {
  readonly signal: AbortSignal;
  /** Names a file that may be a new frame. It need not be complete, and may be named more than once. A stamp saves a look. */
  readonly offer: (file: string, stamp?: string) => void;
  readonly notify: (message: string) => void;
}

export function notify({ onEvent }: WatchOptions, message: string): void {
  onEvent?.({ type: 'notice', message });
}
