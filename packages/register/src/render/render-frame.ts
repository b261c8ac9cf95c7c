import { type Size, type Warp, warpFromJson } from '@rbf/core';
import { type ImageFile, type ReferenceHeader, registeredMetadata, type WritableFormat } from '@rbf/io';
import { SAMPLE_TYPES } from '@rbf/io/internal';
import { type BakedWarp, type Interpolation, type OutputGrid, resample, type ResampleOptions } from '@rbf/resample';
import { colourCount } from '../measure/measure-image.ts';
import type { ModelJson } from '../records/record.ts';
import { bakeWarps } from './apply-registration.ts';
import type { SamplePlan } from './samples.ts';

export interface InterpolationOptions {
  /** Default `lanczos3`. */
  readonly interpolation?: Interpolation;
  /** Keep bright stars free of dark rings. Default true. */
  readonly clamp?: boolean;
  /** Keep each star's total rather than the surface brightness. Default false. */
  readonly conserveFlux?: boolean;
}

export interface RenderOptions extends InterpolationOptions, SamplePlan, Pick<ResampleOptions, 'fill'> {
  /** Also say which pixels have data. */
  readonly coverage?: boolean;
  /** With this, a session drizzles the frame, with drops of this side. */
  readonly drop?: number;
  /** In which the rendering will be written. Default: the frame's. */
  readonly format?: WritableFormat;
}

/** Where a frame's pixels go. */
export interface Placement extends Pick<ModelJson, 'warp' | 'channelWarps'> {
  readonly grid: OutputGrid;
  /** The reference's header, for its world coordinates and row order. */
  readonly header: ReferenceHeader;
  /** Default: the grid's. */
  readonly referenceSize?: Size;
  /** How many of the frame's pixels one of the reference's spans. Default 1. */
  readonly frameScale?: number;
  /** What was done, for the header. */
  readonly history?: readonly string[];
}

export interface Rendering extends ImageFile {
  /** 1 where the frame has data. */
  readonly coverage?: Uint8Array;
  /** After a drizzle, how many drops fell on each pixel, and a number that none exceeds. */
  readonly weights?: { readonly channels: readonly Float32Array[]; readonly white: number };
}

type Allocate = (use: 'output' | 'coverage', byteLength: number) => ArrayBufferLike;

/** The render stage: a frame and its warp to pixels on the output grid. */
export function renderFrame(source: ImageFile, placement: Placement, options: RenderOptions): Rendering {
  const { rendering, resampling } = startRendering(source, placement, options, (_, bytes) => new ArrayBuffer(bytes));
  if (resampling) resample(source.image, bake(placement, source.image, rendering.image.channels.length), resampling);
  return rendering;
}

/** A rendering with its header, and the options with which `resample` fills in its pixels, unless they are there already. */
export function startRendering(
  source: ImageFile,
  placement: Placement,
  options: RenderOptions,
  allocate: Allocate,
): { rendering: Rendering; resampling?: ResampleOptions } {
  const { grid, header, history } = placement;
  const { width, height } = grid;
  const demosaiced = source.image.bayer !== undefined;
  const metadata = registeredMetadata({ ...source.metadata, ...options.units }, header, {
    height,
    origin: grid.origin,
    scale: grid.scale,
    referenceHeight: placement.referenceSize?.height,
    frameScale: placement.frameScale,
    gain: options.gain,
    format: options.format,
    demosaiced,
    history,
  });
  if (isCopy(placement) && passesUnchanged(source, grid, options))
    return { rendering: { image: source.image, metadata } };

  const [area, count, { array, bytes }] = [width * height, colourCount(source.image), SAMPLE_TYPES[options.sampleType]];
  const memory = allocate('output', count * area * bytes);
  const into = Array.from({ length: count }, (_, c) => new array(memory, c * area * bytes, area));
  const coverage = options.coverage ? new Uint8Array(allocate('coverage', area), 0, area) : undefined;
  const { clamp, conserveFlux, gain, fill } = options;
  const interpolation = isCopy(placement) ? 'nearest' : options.interpolation;
  return {
    rendering: { image: { width, height, channels: into }, metadata, coverage },
    resampling: { interpolation, clamp, conserveFlux, gain, fill, into, coverage },
  };
}

/** How much a warp enlarges the middle of an image of this size. */
export function scaleAt(warp: Warp, { width, height }: Size): number {
  const [a, b, c, d] = warp.jacobian([(width - 1) / 2, (height - 1) / 2]);
  return Math.sqrt(Math.abs(a * d - b * c)) || 1;
}

export function bake(
  { warp, channelWarps, grid }: Pick<Placement, 'warp' | 'channelWarps' | 'grid'>,
  frame: Size,
  channels: number,
): BakedWarp[] {
  const warps = { warp: warpFromJson(warp), channelWarps: channelWarps?.map((each) => warpFromJson(each)) };
  return bakeWarps(warps, grid, frame, channels);
}

/** Where every output pixel falls on an input pixel, all kernels give the same, and the cheapest will do. */
function isCopy({ warp, channelWarps, grid: { origin = [0, 0], scale = 1 } }: Placement): boolean {
  const isIdentity = warp.type === 'linear' && warp.matrix.every((entry, i) => entry === (i % 4 === 0 ? 1 : 0));
  return isIdentity && !channelWarps && scale === 1 && origin.every(Number.isInteger);
}

/** Counts with no zeros have no missing data to mark, so the reference can be written as it was read. */
function passesUnchanged({ image }: ImageFile, { width, height }: Size, options: RenderOptions): boolean {
  if (options.coverage || options.gain || options.sampleType !== 'uint16') return false;
  const isSame = !image.bayer && image.width === width && image.height === height;
  return isSame && image.channels.every((samples) => samples instanceof Uint16Array && !samples.includes(0));
}
