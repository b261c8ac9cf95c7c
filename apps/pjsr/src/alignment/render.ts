import { type Image as Pixels, linearWarp, type Size, type Warp } from '@rbf/core';
import type { ImageFile, Metadata, SampleType } from '@rbf/io';
import { renderFrame } from '@rbf/register/internal';
import { findOutputGrid, type OutputGrid, type ResampleOptions } from '@rbf/resample';
import { formatOf, formatOfType, whiteOf } from '../objects/samples.ts';

export interface Rendering extends Pick<ResampleOptions, 'interpolation' | 'clamp' | 'conserveFlux'> {
  /** Default: the frame's. */
  readonly sampleType?: SampleType;
  /** Lines for HISTORY cards. */
  readonly history?: readonly string[];
}

export interface Rendered extends ImageFile {
  /** 1 where the frame has data. */
  readonly coverage: Uint8Array;
}

/** The frame on a grid of the reference. */
export function render(
  frame: ImageFile,
  warp: Warp,
  reference: Pick<Metadata, 'cards'>,
  grid: OutputGrid,
  options: Rendering,
): Rendered {
  const from = formatOf(frame.image);
  const to = formatOfType(options.sampleType ?? from.type);
  const placement = { warp: warp.toJSON(), grid, header: reference, history: options.history };
  const samples = { sampleType: to.type, gain: whiteOf(to) / whiteOf(from) };
  const { image, metadata, coverage } = renderFrame(frame, placement, { ...options, ...samples, coverage: true });
  return { image, metadata: { ...metadata, sampleType: to.type }, coverage: coverage as Uint8Array };
}

/** The reference and the frame, each on a grid that holds both. */
export function renderUnion(
  frame: ImageFile,
  warp: Warp,
  reference: ImageFile,
  options: Rendering,
): [Rendered, Rendered] {
  const place = ({ width, height }: Size, warp: Warp): Size & { warp: Warp } => ({ width, height, warp });
  const frames = [place(reference.image, linearWarp()), place(frame.image, warp)];
  const grid = findOutputGrid(reference.image, frames, { framing: 'union' });
  const alike = { ...options, sampleType: options.sampleType ?? frame.metadata.sampleType };
  return [
    render(reference, linearWarp(), reference.metadata, grid, alike),
    render(frame, warp, reference.metadata, grid, alike),
  ];
}

/** `top` wherever it has data, and `bottom` elsewhere. Grey under colour, or over it, goes to every channel. */
export function overlay(bottom: Rendered, top: Rendered): Rendered {
  const count = Math.max(bottom.image.channels.length, top.image.channels.length);
  const channels = Array.from({ length: count }, (_, c) => {
    const [under, over] = [bottom, top].map(({ image }) => image.channels[c] ?? image.channels[0]);
    return over.map((value, i) => (top.coverage[i] ? value : under[i]));
  });
  return { ...top, image: { ...top.image, channels }, coverage: top.coverage.map((on, i) => on | bottom.coverage[i]) };
}

/** White where there is data. */
export function maskOf({ image: { width, height }, coverage }: Rendered): ImageFile {
  const image: Pixels = { width, height, channels: [coverage.map((on) => 255 * on)] };
  return { image, metadata: { format: 'xisf', sampleType: 'uint8', cards: [] } };
}
