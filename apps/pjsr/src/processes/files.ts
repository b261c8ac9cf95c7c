import { basename } from 'node:path';
import type { Image as Pixels } from '@rbf/core';
import type { Card, ImageFile } from '@rbf/io';
import { isBayerPattern, mosaicFromCards } from '@rbf/io/internal';
import { type Naming, Outputs } from './outputs.ts';
import { loadImage, reportFailure, type Source } from './sources.ts';
import { warn } from '../objects/console.ts';
import { converted } from '../objects/samples.ts';
import { fullPath } from '../paths.ts';

/** A row of a table of files: [enabled, path, ...]. */
export type FileRow = (boolean | string)[];

/** The values of `cfaPattern`, in PixInsight's order. */
export const CFA_PATTERNS = ['Auto', 'RGGB', 'BGGR', 'GBRG', 'GRBG', 'GRGB', 'GBGR', 'RGBG', 'BGRG', 'XTrans'] as const;

/** PixInsight counts pedestals in 16 bits, whatever the samples are. */
export const PEDESTAL_UNIT: number = 1 / 0xffff;

/** The source of each row of the table `name`, and undefined for one that is switched off. */
export function sourcesOf(name: string, rows: readonly FileRow[]): (Source | undefined)[] {
  const sources = rows.map((row, index) => {
    if (!Array.isArray(row) || typeof row[1] !== 'string' || (row[0] && row[1] === '')) {
      throw new TypeError(`Row ${index} of ${name} must be [enabled, path], not ${JSON.stringify(row)}.`);
    }
    return row[0] ? { isFile: true, name: fullPath(row[1]) } : undefined;
  });
  if (!sources.some(Boolean)) throw new Error(`${name} has no enabled row, so there is nothing to do.`);
  return sources;
}

/** With 32-bit real samples from 0 to 1. Those of a view may be the view's own. */
export function loadReal(source: Source): ImageFile {
  const { image, metadata } = loadImage(source);
  return { image: converted(image, 'float32'), metadata };
}

/** The pixels as a mosaic of the pattern that a script names, counted from the picture's top as in PixInsight. */
export function withPattern({ image, metadata }: ImageFile, cfaPattern: number): Pixels {
  const value = CFA_PATTERNS[cfaPattern];
  if (value === 'Auto' || value === 'XTrans' || image.channels.length > 1) return image;
  const order = metadata.cards.filter(({ key }) => key === 'ROWORDER');
  const bayer = mosaicFromCards([...order, { key: 'BAYERPAT', value }], image.height) ?? '';
  if (!isBayerPattern(bayer)) throw new Error(`rbf has no cfaPattern ${value}, only RGGB, BGGR, GBRG and GRBG.`);
  return { ...image, bayer };
}

export function withHistory(cards: readonly Card[], line: string): Card[] {
  return [...cards, { key: 'HISTORY', comment: `rbf: ${line}` }];
}

export function shapeOf({ width, height, channels }: Pixels): string {
  return `${width} x ${height} x ${channels.length}`;
}

interface Batch {
  /** Undefined for a source that is switched off or that failed. */
  readonly paths: (string | undefined)[];
  /** What `executeGlobal` returns. */
  readonly succeeded: boolean;
}

/** Gives each source to `work`, which returns the path of its result. One that fails is reported, and only it is lost. */
export function forEachFile(
  sources: readonly (Source | undefined)[],
  naming: Naming,
  stopAtFailure: boolean,
  work: (source: Source, outputs: Outputs) => string,
): Batch {
  const enabled = sources.flatMap((source) => source ?? []);
  const outputs = new Outputs(naming, enabled);
  let failed = false;
  const paths = sources.map((source) => {
    if (!source || (failed && stopAtFailure)) return undefined;
    try {
      const path = work(source, outputs);
      warn(`${basename(source.name)} -> ${path}`);
      return path;
    } catch (error) {
      failed = true;
      reportFailure(source, error);
      return undefined;
    }
  });
  return { paths, succeeded: stopAtFailure ? !failed : paths.some(Boolean) };
}
