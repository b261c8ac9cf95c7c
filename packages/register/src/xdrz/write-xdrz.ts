import type { Size } from '@rbf/core';
import { cardValue, FileError, type ImageInfo, inspectImage } from '@rbf/io';
import { writeFileAtomic } from '@rbf/io/internal';
import { modelFromJson } from '../records/model.ts';
import type { ModelJson } from '../records/record.ts';
import { type Approximation, approximateWarp } from './approximate.ts';

/** Full paths of the files that drizzle data names. */
export interface XdrzFiles {
  /** The frame as it was before registration. */
  readonly source: string;
  readonly registered: string;
  /** The colour mosaic from which `source` was demosaiced. Default: `source`, if it is a mosaic. */
  readonly mosaic?: { readonly file: string; readonly pattern?: ImageInfo['bayer'] };
}

/** In pixels. A drizzle from data that is further off would be softer than a plain stack. */
const MOST_ERROR = 0.1;

/**
 * Writes a model as PixInsight's drizzle data, for ImageIntegration to add to and DrizzleIntegration to read.
 * Rejects with a `FileError`.
 */
export async function writeXdrz(path: string, model: ModelJson, files: XdrzFiles): Promise<void> {
  const [source, registered] = await Promise.all([inspectImage(files.source), inspectImage(files.registered)]);
  if (source.frameCount > 1) {
    throw new FileError(files.source, 'unsupported', 'holds many frames, and PixInsight drizzles only single ones.');
  }
  const { warp, grid } = modelFromJson(model);
  const map = (points: Float64Array): Float64Array => {
    const stored = asLoaded(points, registered);
    const inReference = stored.map((value, i) => (value + 0.5) / grid.scale - 0.5 + grid.origin[i % 2]);
    return asLoaded(warp.map(inReference), source);
  };
  const approximation = approximateWarp(map, grid, source);
  if (!(approximation.error < MOST_ERROR)) {
    throw new FileError(
      files.source,
      'unsupported',
      "is too distorted for PixInsight's drizzle data. Leave out --xdrz.",
    );
  }
  const { file = files.source, pattern: given } = files.mosaic ?? {};
  const pattern = patternAsLoaded(files.mosaic ? await inspectImage(file, { bayer: given }) : source);
  const lines = [
    `<SourceImage>${escaped(files.source)}</SourceImage>`,
    ...(pattern ? [`<CFASourceImage pattern="${pattern}">${escaped(file)}</CFASourceImage>`] : []),
    `<AlignmentTargetImage>${escaped(files.registered)}</AlignmentTargetImage>`,
    ...geometryLines(grid, approximation),
  ];
  const root = '<xdrz version="1.0" xmlns="http://www.pixinsight.com/xdrz">';
  await writeFileAtomic(path, ['<?xml version="1.0" encoding="UTF-8"?>', root, ...lines, '</xdrz>', ''].join('\n'));
}

function geometryLines({ width, height }: Size, { matrix, spline }: Approximation): string[] {
  const lines = [
    `<ReferenceGeometry width="${width}" height="${height}"/>`,
    // This puts the centres of pixels on whole numbers, as ours are.
    '<AlignmentOrigin x="0.5" y="0.5"/>',
    `<AlignmentMatrix>${matrix.join(',')}</AlignmentMatrix>`,
  ];
  if (!spline) return lines;
  const { scale, offset, nodes, coefficients } = spline;
  const [xs, ys] = [0, 1].map((axis) => nodes.filter((_, i) => i % 2 === axis));
  const numbers = (name: string, values: Float64Array): string =>
    `<${name}>${Buffer.from(values.buffer).toString('base64')}</${name}>`;
  return lines.concat(
    ['X', 'Y'].flatMap((axis, i) => [
      `<AlignmentSpline${axis} scalingFactor="${scale}" zeroOffsetX="${offset[0]}" zeroOffsetY="${offset[1]}" order="2">`,
      numbers('NodeXCoordinates', xs),
      numbers('NodeYCoordinates', ys),
      numbers('Coefficients', coefficients[i]),
      `</AlignmentSpline${axis}>`,
    ]),
  );
}

/** PixInsight reverses the rows of a FITS file that says it is stored bottom-up. */
function isReversed({ metadata }: ImageInfo): boolean {
  return (
    metadata.format === 'fits' && String(cardValue(metadata.cards, 'ROWORDER')).trim().toUpperCase() === 'BOTTOM-UP'
  );
}

/** From stored rows to PixInsight's, or back. */
function asLoaded(points: Float64Array, info: ImageInfo): Float64Array {
  return isReversed(info) ? points.map((value, i) => (i % 2 ? info.height - 1 - value : value)) : points;
}

function patternAsLoaded(info: ImageInfo): string | undefined {
  const { bayer, height } = info;
  if (!bayer || !isReversed(info)) return bayer;
  const side = Math.sqrt(bayer.length);
  const row = (y: number): string => bayer.slice(side * (y % side)).slice(0, side);
  return Array.from({ length: side }, (_, y) => row(height - 1 - y)).join('');
}

/** PixInsight writes paths with forward slashes on every system. */
function escaped(path: string): string {
  const portable = process.platform === 'win32' ? path.replaceAll('\\', '/') : path;
  return portable.replaceAll('&', '&amp;').replaceAll('<', '&lt;').replaceAll('>', '&gt;');
}
