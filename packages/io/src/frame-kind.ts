import { basename, dirname, join, relative, resolve, sep } from 'node:path';
import { cardNumber, cardWord } from './cards.ts';
import { imageStem, isImageName } from './formats.ts';
import { type ExposureKind, kindOfName, wordsOf } from './frame-names.ts';
import type { Card, ImageInfo } from './types.ts';

/** `output` is a file that rbf wrote, and `rejected` a light that the capture program set aside. */
export type FileKind = ExposureKind | 'stack' | 'output' | 'snapshot' | 'rejected';

export interface FrameClass {
  readonly kind: FileKind;
  /** Whether a calibration frame is the mean of several. */
  readonly master: boolean;
  /** What told the kind. A file of which nothing is said is a light by `default`. */
  readonly by: 'header' | 'name' | 'folder' | 'default';
  /** For a light by its header: the calibration frame that its name, folder or target makes it. The pixels can decide. */
  readonly named?: ExposureKind;
  /** In words: `a master dark`. */
  readonly description: string;
}

const DESCRIPTIONS: Record<FileKind, string> = {
  light: 'a light frame',
  dark: 'a dark frame',
  'dark-flat': 'a dark flat',
  flat: 'a flat frame',
  bias: 'a bias frame',
  stack: 'an earlier stack',
  output: 'an earlier output of rbf',
  snapshot: 'a snapshot',
  rejected: 'a frame that the capture program rejected',
};

const TYPE_KEYS = ['IMAGETYP', 'FRAMETYP', 'FRAME', 'CALFRAME'];
/** Siril and smart telescopes; DeepSkyStacker, IRAF and ccdproc; Astro Pixel Processor; MaxIm DL. */
const COUNT_KEYS = ['STACKCNT', 'NCOMBINE', 'NUMFRAME', 'SNAPSHOT'];
/** Seestar and Dwarf; PixInsight; DeepSkyStacker; Siril's scripts. A numbered `stack_0001` is a frame of a sequence. */
const STACK_NAME =
  /^(dso )?stacked( |$)| stacked$|^master ?light|^(drizzle )?integration$|^autosave( \d+)?$|^result( \d+ s)?$/;
const PREVIEW_NAME = /(^|[^a-z])(thn|thumb(nail)?s?|preview)([^a-z]|$)/i;
/** A picture under this share of the widest frame's width is a thumbnail, whatever its name. */
const THUMBNAIL_WIDTH = 0.25;

/** How many exposures the header says were combined in the file. */
export function combinedCount(cards: readonly Card[]): number {
  return Math.max(1, ...COUNT_KEYS.map((key) => cardNumber(cards, key) ?? 1));
}

/**
 * What an image is: by its header, then by its name, then by its folders, from the nearest up to `root`.
 * Without `root`, only the folder that holds it counts. Previews are told by their company, with `previewTest`.
 */
export function classifyFrame(file: string, info: ImageInfo, root?: string): FrameClass {
  const { cards } = info.metadata;
  const stem = imageStem(basename(file));
  const words = wordsOf(stem);
  const folders = foldersOf(file, root);
  const type = TYPE_KEYS.map((key) => cardWord(cards, key)).join(' ');
  const combined = type.includes('MASTER') || combinedCount(cards) > 1;
  const found = (kind: FileKind, by: FrameClass['by'], master = false): FrameClass => {
    const description = master ? `a master ${kind.replace('-', ' ')}` : DESCRIPTIONS[kind];
    return { kind, master, by, description };
  };
  if (info.writtenByRbf) return found('output', 'header');

  const declared = /DARK.?FLAT|FLAT.?DARK/.test(type)
    ? 'dark-flat'
    : (info.kind ?? kindOfName(cardWord(cards, 'CALFRAME')));
  const byName = notLight(kindOfName(stem));
  const named = byName ?? notLight(folders.map(kindOfName).find(Boolean));
  const byTarget = notLight(kindOfName(cardWord(cards, 'OBJECT')));
  const master = combined || /(^| )master|(^| )stacked$/.test(words) || /^masters?$/i.test(folders[0]);
  if (declared && declared !== 'light') return found(declared, 'header', master);
  // A stacker calls whatever it makes a light, or keeps the word of the frames.
  if (named && (!declared || (byName && master))) return found(named, byName ? 'name' : 'folder', master);
  if (byTarget && !declared) return found(byTarget, 'header', master);

  if (combined) return found('stack', 'header');
  if (STACK_NAME.test(words)) return found('stack', 'name');
  // N.I.N.A. calls these lights in the header.
  if (/^snapshots?$/i.test(folders[0])) return found('snapshot', 'folder');
  if (/^failed_/i.test(stem)) return found('rejected', 'name');
  const doubt = named ?? byTarget;
  return { ...found('light', declared ? 'header' : 'default'), ...(doubt && { named: doubt }) };
}

function notLight(kind: ExposureKind | undefined): ExposureKind | undefined {
  return kind === 'light' ? undefined : kind;
}

/** The nearest first. */
function foldersOf(file: string, root: string | undefined): string[] {
  const folder = dirname(resolve(file));
  const below = root === undefined ? ['..'] : relative(dirname(resolve(root)), folder).split(sep);
  return below[0] === '..' ? [basename(folder)] : below.reverse();
}

/** An image among others. Without `info`, as for a neighbour that was only listed, it is judged by its name. */
export interface NamedImage {
  readonly file: string;
  readonly info?: ImageInfo;
}

export function isPicture({ file, info }: NamedImage): boolean {
  return info ? info.metadata.format === 'jpeg' || info.metadata.format === 'png' : /\.(jpe?g|png)$/i.test(file);
}

/** Tells the JPEG or PNG that smart telescopes, cameras and capture programs save beside each of `files`. */
export function previewTest(files: readonly NamedImage[]): (image: NamedImage) => boolean {
  const stemOf = ({ file }: NamedImage): string => join(dirname(file), imageStem(basename(file)));
  const isImage = ({ file, info }: NamedImage): boolean => !!info || isImageName(file);
  const originals = new Set(files.filter((image) => isImage(image) && !isPicture(image)).map(stemOf));
  const widest = files.reduce((most, { info }) => Math.max(most, info?.width ?? 0), 0);
  return (image) =>
    isPicture(image) &&
    (PREVIEW_NAME.test(basename(image.file)) ||
      /^(thumb(nail)?s?|previews?)$/i.test(basename(dirname(image.file))) ||
      (image.info?.metadata.sampleType !== 'uint16' && originals.has(stemOf(image))) ||
      (image.info?.width ?? Infinity) < THUMBNAIL_WIDTH * widest);
}
