import { MODEL_NAMES, type ModelName, type Warp } from '@rbf/core';
import { type Interpolation, INTERPOLATIONS } from '@rbf/resample';
import { type At, coordinates, Point } from '../objects/geometry.ts';
import { Image } from '../objects/image.ts';
import type { Outcome, Plan } from './align.ts';
import { AlignmentProcess, SHARED_ENUMERATIONS } from './alignment-process.ts';
import { reviewParameters, type WithConstants, withConstants } from '../processes/process.ts';
import type { Source } from '../processes/sources.ts';

export type AlignmentResult =
  | { readonly target: string; readonly status: 'refused' | 'disabled'; readonly reason: string }
  | {
      readonly target: string;
      readonly status: 'registered';
      /** A path or a window's identifier. Empty if `generateOutput` is false. */
      readonly output: string;
      /** Empty unless `saveModels` is true. */
      readonly modelFile: string;
      /** Such as `homography + inverse-multiquadric`. */
      readonly model: string;
      readonly pairs: number;
      /** The expected rms error of the warp over the overlap, in reference pixels. */
      readonly expectedError: number;
      /** The rms scatter of the stars about the warp, and about the best homography. */
      readonly residual: number;
      readonly homographyResidual: number;
      readonly warnings: readonly string[];
      /** Through the whole warp. The first pixel's centre is (0.5, 0.5). */
      toTarget(...at: At): Point;
      toReference(...at: At): Point;
    };

type Shared = typeof SHARED_ENUMERATIONS;
const Base: WithConstants<Shared[keyof Shared][number], AlignmentProcess> = withConstants(
  AlignmentProcess,
  SHARED_ENUMERATIONS,
);

/** Registration on rbf's own terms. PixInsight has no such process. */
export class RBFAlignment extends Base {
  model: 'auto' | ModelName = 'auto';
  /** In reference pixels, or in spacings of the stars as in `'3x'`. Null is chosen by cross-validation. */
  kernelWidth: number | `${number}x` | null = null;
  /** 0 passes through every star. Null is chosen by cross-validation. */
  smoothing: number | null = null;
  /** No stars are taken where this is black. */
  starMask: Image | null = null;
  /** If false, the targets are only measured. */
  generateOutput = true;
  /** Writes a `.rbf.json` for each target that is a file, for `rbf map` and `rbf apply`. */
  saveModels = false;
  interpolation: Interpolation = 'lanczos3';
  /** Keeps bright stars free of dark rings. */
  clamp = true;
  /** Keeps each star's total, rather than the surface brightness. */
  conserveFlux = false;
  /** Output pixels for each reference pixel. */
  outputScale = 1;
  /** One for each target, after a run. */
  results: AlignmentResult[] = [];

  override processId(): string {
    return 'RBFAlignment';
  }

  /** @internal */
  override plan(): Plan {
    reviewParameters('RBFAlignment', this, {
      defaults: new RBFAlignment(),
      isUsed: () => true,
      enumerations: SHARED_ENUMERATIONS,
    });
    const { model, kernelWidth, smoothing, starMask, interpolation, clamp, conserveFlux, outputScale } = this;
    const check = (name: keyof this & string, isFit: boolean, wanted: string): void => {
      if (!isFit) throw new RangeError(`RBFAlignment.${name} must be ${wanted}, not ${String(this[name])}.`);
    };
    check('model', model === 'auto' || MODEL_NAMES.includes(model), `one of auto, ${MODEL_NAMES.join(', ')}`);
    check('interpolation', INTERPOLATIONS.includes(interpolation), `one of ${INTERPOLATIONS.join(', ')}`);
    check(
      'kernelWidth',
      kernelWidth === null || Number(String(kernelWidth).replace(/x$/, '')) > 0,
      'a length, such as 200 or "3x"',
    );
    check('smoothing', smoothing === null || smoothing >= 0, '0 or more');
    check('starMask', starMask === null || starMask instanceof Image, 'an Image');
    check('outputScale', outputScale > 0, 'positive');

    const plan = super.plan();
    const fit = { model, width: kernelWidth ?? undefined, smoothing: smoothing ?? undefined };
    return {
      ...plan,
      product: this.generateOutput ? 'frame' : 'nothing',
      registration: { ...plan.registration, ...fit, mask: starMask?.pixels },
      rendering: { ...plan.rendering, interpolation, clamp, conserveFlux },
      scale: outputScale,
      saveModels: this.saveModels,
    };
  }

  /** @internal */
  override record(outcomes: readonly Outcome[], targets: readonly (Source | undefined)[]): void {
    this.results = outcomes.map((outcome, i) => {
      const target = targets[i]?.name ?? String(this.targets[i][2]);
      if ('reason' in outcome) return { target, status: targets[i] ? 'refused' : 'disabled', reason: outcome.reason };
      const { model, pairs, warnings, quality } = outcome.registration;
      const { expectedError, residual, homographyResidual } = quality;
      const figures = { model, pairs, expectedError, residual, homographyResidual, warnings };
      const [toTarget, toReference] = [mapper(outcome.warp, 'map'), mapper(outcome.warp, 'inverse')];
      return {
        target,
        status: 'registered',
        output: outcome.output,
        modelFile: outcome.modelFile,
        ...figures,
        toTarget,
        toReference,
      };
    });
  }
}

/** rbf has pixel centres on whole numbers, and scripts have them on halves. */
function mapper(warp: Warp, direction: 'map' | 'inverse'): (...at: At) => Point {
  return (...at) => {
    const [x, y] = warp[direction](Float64Array.from(coordinates(at), (value) => value - 0.5));
    return new Point(x + 0.5, y + 0.5);
  };
}
