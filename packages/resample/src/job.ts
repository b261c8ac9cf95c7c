import type { BakedWarp } from './bake.ts';
import type { Engine } from './engine.ts';
import type { Source } from './source.ts';
import type { Target } from './target.ts';

/** One call of `resample`. */
export interface Job {
  readonly engine: Engine;
  readonly source: Source;
  readonly target: Target;
  /** One for all channels, or one for each. Grid g uses the engine's slot g. */
  readonly grids: readonly BakedWarp[];
  readonly radius: number;
  readonly clamp: boolean;
  readonly conserveFlux: boolean;
  readonly antialias: boolean;
  readonly hasAlpha: boolean;
}
