import type { SampleType } from '@rbf/io';
import type { View } from '../objects/window.ts';
import { fullPath } from '../paths.ts';
import { align, type Outcome, type Plan } from './align.ts';
import { ProcessInstance } from '../processes/process.ts';
import { type Source, sourceOfTarget, sourceOfView, type Target } from '../processes/sources.ts';

export const SHARED_ENUMERATIONS = {
  outputSampleFormat: ['SameAsTarget', 'i8', 'i16', 'i32', 'f32', 'f64'],
  onError: ['Continue', 'Abort', 'AskUser'],
} as const;

export const SAMPLE_TYPES: readonly (SampleType | undefined)[] = [
  undefined,
  'uint8',
  'uint16',
  'uint32',
  'float32',
  'float64',
];

/** What StarAlignment and RBFAlignment have in common: what to align, and where the results go. */
export class AlignmentProcess extends ProcessInstance {
  /** A path or a view's identifier, as `referenceIsFile` says. */
  referenceImage = '';
  referenceIsFile = false;
  targets: Target[] = [];
  /** Empty for each target's own folder. It is created if need be. */
  outputDirectory = '';
  outputPrefix = '';
  outputPostfix = '_r';
  /** Empty for each target's own format. */
  outputExtension = '.xisf';
  outputSampleFormat = 0;
  /** If false, a name that is taken gets `_1`, `_2`... An input is never replaced. */
  overwriteExistingFiles = false;
  /** Adds HISTORY cards that say what was done. */
  writeKeywords = true;
  generateMasks = false;
  maskPostfix = '_m';
  /** The most stars to measure in an image. 0 leaves it to rbf. */
  maxStars = 0;
  onError = 0;

  /** Aligns `targets`. False if none could be aligned, or if one failed and `onError` is `Abort`. */
  executeGlobal(): boolean {
    const plan = this.plan();
    if (plan.product.startsWith('union')) throw new Error('A mosaic is made from one view. Use executeOn(view).');
    const targets = this.targets.map(sourceOfTarget);
    if (!targets.some(Boolean))
      throw new Error(`${this.processId()}.targets has no enabled row, so there is nothing to align.`);
    return this.#run(plan, targets);
  }

  /** Aligns one view into a new window, `<id>_registered`, which becomes the active one. */
  executeOn(...[view]: [view: View, swapFile?: boolean]): boolean {
    const source = sourceOfView(this, view);
    return this.#run(this.plan(), [source]);
  }

  /** @internal */
  plan(): Plan {
    const { referenceImage, referenceIsFile: isFile } = this;
    if (referenceImage === '')
      throw new Error(`${this.processId()}.referenceImage is empty. Give a path or a view's id.`);
    return {
      reference: { isFile, name: isFile ? fullPath(referenceImage) : referenceImage },
      product: 'frame',
      registration: { maxStars: this.maxStars > 0 ? this.maxStars : undefined },
      rendering: { sampleType: SAMPLE_TYPES[this.outputSampleFormat] },
      naming: this,
      stopAtRefusal: SHARED_ENUMERATIONS.onError[this.onError] === 'Abort',
      writeHistory: this.writeKeywords,
      maskPostfix: this.generateMasks ? this.maskPostfix : undefined,
    };
  }

  /** @internal Each process has its own table of results. */
  record?(outcomes: readonly Outcome[], targets: readonly (Source | undefined)[]): void;

  #run(plan: Plan, targets: readonly (Source | undefined)[]): boolean {
    this.record?.([], []);
    const outcomes = align(plan, targets);
    this.record?.(outcomes, targets);
    const done = outcomes.filter((outcome) => !('reason' in outcome)).length;
    return plan.stopAtRefusal ? done === targets.filter(Boolean).length : done > 0;
  }
}
