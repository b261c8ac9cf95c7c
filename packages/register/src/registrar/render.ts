import type { Image, Samples, Size } from '@rbf/core';
import { FileError, type ImageFile, type ImageInfo, type Metadata, registeredMetadata, type SampleType } from '@rbf/io';
import type { OutputType } from '@rbf/io/internal';
import { BAND_ROWS, type OutputGrid } from '@rbf/resample';
import { colourCount } from '../frame/apply-registration.ts';
import { allEnded } from '../pool/pool.ts';
import type { ModelJson } from '../records/record.ts';
import { type Flight, splitRows } from './flight.ts';
import type { Frame } from './frame.ts';
import type { PixelOptions } from './options.ts';
import { outputTypeFor } from './outputs.ts';

interface SampleArray {
  new (buffer: ArrayBufferLike, byteOffset: number, length: number): Samples;
  readonly BYTES_PER_ELEMENT: number;
}

const ARRAYS: Record<SampleType, SampleArray> = {
  uint8: Uint8Array,
  uint16: Uint16Array,
  int16: Int16Array,
  uint32: Uint32Array,
  int32: Int32Array,
  float32: Float32Array,
  float64: Float64Array,
};
/** The sample that means white, for the types where that needs no look at the pixels. */
const KNOWN_WHITE: Partial<Record<SampleType, number>> = { uint8: 0xff, uint16: 0xffff, int16: 0xffff };
/** More bands than threads, so that none waits long for the last one. */
const BANDS_PER_THREAD = 3;
/** As for the images that can be read. */
const MAX_OUTPUT_BYTES = 2 ** 32 - 8;

export interface RenderJob extends Pick<ModelJson, 'warp' | 'channelWarps'> {
  readonly grid: OutputGrid;
  /** The reference's header, for its world coordinates and row order. */
  readonly header: Pick<Metadata, 'cards' | 'orientation'>;
  /** What was done, for the header. */
  readonly history: readonly string[];
  readonly withCoverage?: boolean;
}

export interface Rendering extends ImageFile {
  readonly type: OutputType;
  readonly coverage?: Uint8Array;
}

/** The memory that a frame and its registered image take together. */
export function flightBytes(info: ImageInfo, { width, height }: OutputGrid, options: PixelOptions): number {
  const { BYTES_PER_ELEMENT } = ARRAYS[planSamples(info, outputTypeFor(info, options)).sampleType];
  return info.byteLength + width * height * (info.bayer ? 3 : info.channelCount) * BYTES_PER_ELEMENT;
}

/** Resamples a frame in bands, into the flight's memory. */
export async function render(flight: Flight, frame: Frame, job: RenderJob, options: PixelOptions): Promise<Rendering> {
  const { interpolation = 'lanczos3', clamp, conserveFlux } = options;
  const { warp, channelWarps, grid } = job;
  const { width, height } = grid;
  if (flightBytes(frame.info, grid, options) - frame.info.byteLength > MAX_OUTPUT_BYTES) {
    const reason = `would become ${width} x ${height} pixels, over the limit of 4 GiB. Choose a smaller scale or framing.`;
    throw new FileError(frame.file, 'too-large', reason);
  }
  const source = await flight.read(frame);
  flight.begin('resample');
  const type = outputTypeFor(frame.info, options);
  const { sampleType, gain, units } = planSamples(frame.info, type);
  const isUnchanged = isCopy(job) && !job.withCoverage && !gain && passesUnchanged(source, sampleType, grid);
  const into = isUnchanged
    ? source.image.channels
    : outputChannels(flight, sampleType, width * height, colourCount(source.image));
  const coverage = job.withCoverage
    ? new Uint8Array(flight.lane.buffer('coverage', width * height), 0, width * height)
    : undefined;

  const size = { width: source.image.width, height: source.image.height };
  const baked = await flight.run('bake', { warp, channelWarps }, grid, size, into.length);
  const shared = {
    interpolation: isCopy(job) ? ('nearest' as const) : interpolation,
    clamp,
    conserveFlux,
    into,
    gain,
    coverage,
    fill: options.fill === 'nan' ? NaN : 0,
  };
  const bands = isUnchanged
    ? []
    : splitRows(height, flight.threads > 1 ? BANDS_PER_THREAD * flight.threads : 1, BAND_ROWS);
  await allEnded(bands.map((rows) => flight.run('resampleBand', source.image, baked, { ...shared, rows })));

  const demosaiced = source.image.bayer !== undefined;
  const history = [
    ...job.history,
    ...(demosaiced ? [`rbf: demosaiced from ${source.image.bayer}`] : []),
    `rbf: ${interpolation} interpolation${conserveFlux ? ', flux conserved' : ''}${baked.length > 1 ? ', colours aligned' : ''}`,
  ];
  const metadata = registeredMetadata({ ...source.metadata, ...units }, job.header, { ...grid, demosaiced, history });
  const image: Image = { width, height, channels: into };
  return { image, metadata, type, coverage };
}

export async function writeRendering(
  flight: Flight,
  rendering: Rendering,
  path: string,
  coveragePath?: string,
): Promise<void> {
  const { image, metadata, type, coverage } = rendering;
  flight.begin('write');
  const writes = [flight.run('writeImage', path, image, { ...type, metadata })];
  if (coverage && coveragePath) {
    const { cards, orientation } = metadata;
    const options = { format: type.format, metadata: { format: metadata.format, cards, orientation } };
    writes.push(
      flight.run('writeCoverage', coveragePath, { width: image.width, height: image.height }, coverage, options),
    );
  }
  await allEnded(writes);
}

/** Where every output pixel falls on an input pixel, all kernels give the same, and the cheapest will do. */
function isCopy({ warp, channelWarps, grid: { origin = [0, 0], scale = 1 } }: RenderJob): boolean {
  const isIdentity = warp.type === 'linear' && warp.matrix.every((entry, i) => entry === (i % 4 === 0 ? 1 : 0));
  return isIdentity && !channelWarps && scale === 1 && origin.every(Number.isInteger);
}

/** Counts with no zeros have no missing data to mark, so the reference can be written as it was read. */
function passesUnchanged({ image }: ImageFile, sampleType: SampleType, { width, height }: Size): boolean {
  const isSame = sampleType === 'uint16' && !image.bayer && image.width === width && image.height === height;
  return isSame && image.channels.every((samples) => samples instanceof Uint16Array && !samples.includes(0));
}

interface SamplePlan {
  readonly sampleType: SampleType;
  readonly gain?: number;
  /** What the metadata must say once the gain is applied. */
  readonly units?: Partial<Metadata>;
}

/** Cameras' counts go straight to the file's type, and are rounded once. Other samples are converted by the writer. */
function planSamples({ sampleType: own, metadata }: ImageInfo, { sampleType: wanted }: OutputType): SamplePlan {
  if (own === wanted || own.startsWith('float')) return { sampleType: own };
  const from = KNOWN_WHITE[own] && (metadata.range?.[1] ?? KNOWN_WHITE[own]);
  const to = wanted.startsWith('float') ? 1 : KNOWN_WHITE[wanted];
  if (!from || !to) return { sampleType: 'float64' };
  return { sampleType: wanted, gain: to / from, units: { sampleType: wanted, range: [0, to] } };
}

function outputChannels({ lane }: Flight, type: SampleType, length: number, count: number): Samples[] {
  const bytes = length * ARRAYS[type].BYTES_PER_ELEMENT;
  const memory = lane.buffer('output', count * bytes);
  return Array.from({ length: count }, (_, channel) => new ARRAYS[type](memory, channel * bytes, length));
}
