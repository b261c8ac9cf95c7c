import type { Interpolation } from '@rbf/resample';
import { warnOnce } from '../objects/console.ts';
import { fullPath } from '../paths.ts';
import type { Outcome, Plan } from './align.ts';
import { AlignmentProcess } from './alignment-process.ts';
import { type OutputRow, outputRow } from './output-data.ts';
import { reviewParameters, type WithConstants, withConstants } from '../processes/process.ts';
import { ENUMERATIONS, IGNORED } from './star-alignment-parameters.ts';

type Enumerations = typeof ENUMERATIONS;

const PRODUCTS: Partial<Record<Enumerations['mode'][number], Plan['product']>> = {
  RegisterMatch: 'frame',
  RegisterUnion: 'union',
  RegisterUnionSeparate: 'union-apart',
  OutputMatrix: 'nothing',
};

/** Ours for each of PixInsight's, and whether it is only the nearest that we have. */
const INTERPOLATIONS: Record<Enumerations['pixelInterpolation'][number], [Interpolation, 'instead'?]> = {
  Auto: ['lanczos3'],
  NearestNeighbor: ['nearest'],
  Bilinear: ['bilinear'],
  BicubicSpline: ['bicubic'],
  CatmullRomSplineFilter: ['bicubic'],
  Lanczos3: ['lanczos3'],
  Lanczos4: ['lanczos4'],
  Lanczos5: ['lanczos4', 'instead'],
  MitchellNetravaliFilter: ['bicubic', 'instead'],
  BicubicBSpline: ['bspline', 'instead'],
  CubicBSplineFilter: ['bspline', 'instead'],
};

const Base: WithConstants<Enumerations[keyof Enumerations][number], AlignmentProcess & typeof IGNORED> = withConstants(
  AlignmentProcess as new () => AlignmentProcess & typeof IGNORED,
  ENUMERATIONS,
);

/** PixInsight's process, done by rbf. */
export class StarAlignment extends Base {
  mode: number = Base.RegisterMatch;
  pixelInterpolation: number = Base.Auto;
  /** Only a shift, a turn and a scale. */
  rigidTransformations = false;
  /** The older name for `distortionCorrection`. */
  useSurfaceSplines = false;
  /** Finds dark stars on a bright sky. */
  invert = false;
  targetCSVFilePath = '';
  /** A result always takes the reference's world coordinates. */
  inheritAstrometricSolution = false;
  propagateAstrometricSolutions = false;
  generateHistoryProperties = true;
  noGUIMessages = true;
  /** A row for each target, after a run. */
  outputData: OutputRow[] = [];
  /** Undefined until the script sets them, which matters even if it sets the default. */
  #distortionCorrection: boolean | undefined;
  #generateDrizzleData: boolean | undefined;

  constructor() {
    super();
    Object.assign(this, IGNORED);
  }

  /** Left alone, distortion is corrected if the stars show any. Set to false, only a homography is applied. */
  get distortionCorrection(): boolean {
    return this.#distortionCorrection ?? false;
  }
  set distortionCorrection(value: boolean) {
    this.#distortionCorrection = Boolean(value);
  }

  /** An `.xdrz` file is written beside each result only if the script sets this. */
  get generateDrizzleData(): boolean {
    return this.#generateDrizzleData ?? true;
  }
  set generateDrizzleData(value: boolean) {
    this.#generateDrizzleData = Boolean(value);
  }

  override processId(): string {
    return 'StarAlignment';
  }

  /** @internal */
  override parameters(): [string, unknown][] {
    const own = { distortionCorrection: this.#distortionCorrection, generateDrizzleData: this.#generateDrizzleData };
    return [...super.parameters(), ...Object.entries(own).filter(([, value]) => value !== undefined)];
  }

  /** @internal */
  override plan(): Plan {
    const isUsed = (name: string): boolean => !(name in IGNORED);
    reviewParameters('StarAlignment', this, { defaults: new StarAlignment(), isUsed, enumerations: ENUMERATIONS });
    const mode = ENUMERATIONS.mode[this.mode];
    const product = PRODUCTS[mode];
    if (!product) throw new Error(`rbf's StarAlignment has no mode ${mode}, only ${Object.keys(PRODUCTS).join(', ')}.`);
    const asked = ENUMERATIONS.pixelInterpolation[this.pixelInterpolation];
    const [interpolation, instead] = INTERPOLATIONS[asked];
    if (instead) warnOnce(`Warning: rbf has no pixelInterpolation ${asked}, and uses its ${interpolation}.`);

    const plan = super.plan();
    return {
      ...plan,
      product,
      registration: { ...plan.registration, model: this.rigidTransformations ? 'similarity' : 'auto' },
      rendering: { ...plan.rendering, interpolation },
      homographyOnly: this.#distortionCorrection === false && !this.useSurfaceSplines && !this.rigidTransformations,
      invert: this.invert,
      drizzleData: this.#generateDrizzleData,
      targetStars: this.targetCSVFilePath && fullPath(this.targetCSVFilePath),
    };
  }

  /** @internal */
  override record(outcomes: readonly Outcome[]): void {
    this.outputData = outcomes.map(outputRow);
  }
}
