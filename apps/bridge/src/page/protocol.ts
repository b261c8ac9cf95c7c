/** What the live page is sent. It holds no paths, since others on the network may see it. */
export interface LiveView {
  /** Changes whenever anything else here does. */
  readonly revision: string;
  readonly stacks: readonly StackView[];
  /** The `id` of the stack that the latest frame belongs to. */
  readonly latest?: string;
}

export interface StackView {
  readonly id: string;
  readonly target: string;
  readonly filter: string;
  /** There is none until a frame has been stacked. `exposure` is in seconds. */
  readonly picture?: {
    readonly key: string;
    readonly frames: number;
    readonly exposure: number;
    readonly isBottomUp: boolean;
  };
  readonly frames: readonly FrameView[];
}

export interface FrameView {
  readonly label: string;
  readonly status: 'reference' | 'registered' | 'refused';
  /** Milliseconds since 1970. */
  readonly time?: number;
  readonly reason?: string;
  readonly stars?: number;
  readonly fwhm?: number;
  readonly fit?: { readonly pairs: number; readonly expectedError: number; readonly shift: readonly number[] };
}
