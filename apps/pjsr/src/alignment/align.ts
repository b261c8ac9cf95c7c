import { basename } from 'node:path';
import type { Warp } from '@rbf/core';
import type { ImageFile } from '@rbf/io';
import type { StarList } from '@rbf/match';
import { findRegistration, type ModelJson, type Registration, type RegistrationOptions } from '@rbf/register';
import { measureImage } from '@rbf/register/internal';
import { findOutputGrid, type OutputGrid } from '@rbf/resample';
import { warn } from '../objects/console.ts';
import { putDrizzleData } from './drizzle-data.ts';
import { type Naming, Outputs } from '../processes/outputs.ts';
import { maskOf, overlay, render, type Rendered, type Rendering, renderUnion } from './render.ts';
import { inverted, isStarList, loadImage, loadStarList, reportFailure, type Source } from '../processes/sources.ts';

/** What a process's parameters come to, in rbf's terms. */
export interface Plan {
  readonly reference: Source;
  readonly product: 'nothing' | 'frame' | 'union' | 'union-apart';
  readonly registration: RegistrationOptions;
  readonly rendering: Rendering;
  readonly naming: Naming;
  readonly stopAtRefusal: boolean;
  readonly writeHistory: boolean;
  /** Output pixels for each reference pixel. Default 1. */
  readonly scale?: number;
  /** Apply the best homography, whatever it leaves. */
  readonly homographyOnly?: boolean;
  readonly invert?: boolean;
  /** A star list to use in the place of the target's own stars. */
  readonly targetStars?: string;
  /** Write a `.rbf.json` for each target that is a file. */
  readonly saveModels?: boolean;
  /** Write an `.xdrz` beside each result that is a file. */
  readonly drizzleData?: boolean;
  /** With it, each result gets a mask. */
  readonly maskPostfix?: string;
}

export interface Aligned {
  readonly registration: Registration;
  /** The warp that was applied, from the reference to the target. */
  readonly warp: Warp;
  /** A path or a window's identifier. Empty if none was made. */
  readonly output: string;
  readonly mask: string;
  readonly modelFile: string;
}

export type Outcome = Aligned | { readonly reason: string };

interface Reference {
  readonly stars: StarList;
  /** Absent for a star list. */
  readonly file?: ImageFile;
}

/** In pixels, rms. Distortion under this does not show in a stack. */
const VISIBLE_DISTORTION = 0.1;

/** One outcome for each target. Throws if nothing can start; a target that fails is reported, and only it is lost. */
export function align(plan: Plan, targets: readonly (Source | undefined)[]): Outcome[] {
  const outputs = new Outputs(plan.naming, [plan.reference, ...targets.flatMap((target) => target ?? [])]);
  const reference = loadReference(plan);
  let stopped = false;
  return targets.map((target) => {
    if (!target) return { reason: 'It is not enabled.' };
    if (stopped) return { reason: 'An earlier target failed.' };
    try {
      const aligned = alignOne(plan, reference, target, outputs);
      report(target, aligned, plan);
      return aligned;
    } catch (error) {
      stopped = plan.stopAtRefusal;
      return { reason: reportFailure(target, error) };
    }
  });
}

function starsOf({ image }: ImageFile, plan: Plan): StarList {
  return measureImage(plan.invert ? inverted(image) : image, plan.registration).stars;
}

function loadReference(plan: Plan): Reference {
  if (!isStarList(plan.reference)) {
    const file = loadImage(plan.reference);
    return { file, stars: starsOf(file, plan) };
  }
  const stars = loadStarList(plan.reference.name);
  const needsSize = plan.product === 'frame' || plan.saveModels;
  if (!plan.product.startsWith('union') && (stars.width || !needsSize)) return { stars };
  throw new Error(
    `${plan.reference.name}: this star list cannot give the output's size. Use an image, or OutputMatrix.`,
  );
}

function alignOne(plan: Plan, reference: Reference, target: Source, outputs: Outputs): Aligned {
  const frame = loadImage(target);
  const stars = plan.targetStars ? loadStarList(plan.targetStars) : starsOf(frame, plan);
  const registration = findRegistration(stars, reference.stars, plan.registration);
  const warp = plan.homographyOnly ? registration.homography : registration.warp;
  const what = `${plan.homographyOnly ? 'homography' : registration.model}, ${registration.pairs} stars`;
  const history = plan.writeHistory ? [`rbf: registered to ${basename(plan.reference.name)}`, `rbf: ${what}`] : [];

  let [output, mask] = ['', ''];
  for (const [window, result] of products(plan, reference, frame, warp, { ...plan.rendering, history })) {
    // The result goes last, because scripts take the active window to be it.
    if (plan.maskPostfix !== undefined)
      mask = outputs.put(maskOf(result), target, { file: plan.maskPostfix, window: `${window}_mask` });
    output = outputs.put(result, target, { window });
  }
  if (plan.drizzleData && target.isFile && output)
    putDrizzleData(modelOf(plan, reference, frame, warp), frame, target.name, output);
  const modelFile =
    plan.saveModels && target.isFile ? outputs.putModel(modelOf(plan, reference, frame, warp), target) : '';
  return { registration, warp, output, mask, modelFile };
}

function gridOf({ scale }: Plan, { stars: { width = 0, height = 0 } }: Reference): OutputGrid {
  return findOutputGrid({ width, height }, [], { scale });
}

function modelOf(plan: Plan, reference: Reference, { image }: ImageFile, warp: Warp): ModelJson {
  const file = plan.reference.isFile && reference.file ? plan.reference.name : undefined;
  const { width = 0, height = 0 } = reference.stars;
  const frame = { width: image.width, height: image.height };
  return {
    version: 1,
    ...frame,
    reference: { file, width, height },
    warp: warp.toJSON(),
    grid: gridOf(plan, reference),
  };
}

/** Each image to be made, after the suffix of its window. */
function products(
  plan: Plan,
  reference: Reference,
  frame: ImageFile,
  warp: Warp,
  rendering: Rendering,
): [string, Rendered][] {
  if (plan.product === 'nothing') return [];
  if (plan.product === 'frame' || !reference.file) {
    const grid = gridOf(plan, reference);
    return [['_registered', render(frame, warp, reference.file?.metadata ?? { cards: [] }, grid, rendering)]];
  }
  const [first, second] = renderUnion(frame, warp, reference.file, rendering);
  if (plan.product === 'union') return [['_mosaic', overlay(first, second)]];
  return [
    ['_mosaic_1', first],
    ['_mosaic_2', second],
  ];
}

function report(target: Source, { registration, output }: Aligned, { homographyOnly, reference }: Plan): void {
  const name = basename(target.name);
  const { pairs, model, quality, warnings } = registration;
  const pixels = (length: number): string => `${length.toFixed(3)} px`;
  const fit = homographyOnly ? 'homography' : `${model}, expected error ${pixels(quality.expectedError)}`;
  warn(`${name}: ${pairs} stars, ${fit}${output && ` -> ${output}`}`);
  // The reference is often among the targets, and is bound to match suspiciously well.
  for (const warning of target.name === reference.name ? [] : warnings) warn(`${name}: ${warning}`);
  const distortion = Math.sqrt(quality.homographyResidual ** 2 - quality.residual ** 2);
  if (homographyOnly && output && distortion > VISIBLE_DISTORTION) {
    warn(`${name}: ${pixels(distortion)} of distortion is left in. Set distortionCorrection = true to remove it.`);
  }
}
