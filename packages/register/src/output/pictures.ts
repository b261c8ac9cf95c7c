import { existsSync } from 'node:fs';
import { basename, dirname, extname, join } from 'node:path';
import { formatOfName, type ImageInfo, type SampleType, type WritableFormat } from '@rbf/io';
import {
  checkTarget,
  imageState,
  imageStem,
  nameForFormat,
  outputType,
  type OutputType,
  realPath,
  type TargetRules,
} from '@rbf/io/internal';
import type { FrameRecord } from '../records/record.ts';
import { peekRecord, recordPaths, removeFile } from '../records/store.ts';
import { type SessionInput } from '../list/frame.ts';

/** What kind of file a picture is written as. */
export interface FileOptions {
  /** What pixels with no data hold. `nan` makes the default sample type a float. Default `zero`. */
  readonly fill?: 'zero' | 'nan';
  /** Default: the input's, but TIFF for JPEG and FITS for SER. */
  readonly format?: Exclude<WritableFormat, 'jpeg'>;
  /** Default: the input's, but 16 bits for JPEG. */
  readonly sampleType?: SampleType;
  /** Replace files that rbf did not write. An input is never replaced. Default false. */
  readonly force?: boolean;
}

/** Which files a frame gets. */
export interface OutputOptions extends FileOptions, Pick<SessionInput, 'imageName'> {
  /** The folder for the record and the image. Without it, nothing is written. */
  readonly output?: string;
  /** Write the registered image, not only the record. Default true. */
  readonly images?: boolean;
  /** Also write `coverage_<name>`, white where the image has data. Default false. */
  readonly coverage?: boolean;
  /** Also write PixInsight's drizzle data beside the image, as `r_<name>.xdrz`. Default false. */
  readonly xdrz?: boolean;
  /** Drizzle each frame, into floats, and write its weights as `drizztmp/r_<stem>.fit`, where Siril looks. Default false. */
  readonly drizzle?: boolean;
  /** The side of a drop as a share of a pixel, from 0.05 to 1. Default 1. */
  readonly drop?: number;
}

/** The names of a frame's pictures in the output folder. */
export interface ImageNames {
  readonly image?: string;
  readonly coverage?: string;
  readonly xdrz?: string;
  readonly weights?: string;
}

const WEIGHTS_FOLDER = 'drizztmp';

/** A `name` that the caller chose for the file sets the default format. */
export function outputTypeFor({ metadata }: ImageInfo, options: OutputOptions, name?: string): OutputType {
  const type = outputType(metadata, { ...options, format: formatFor(name, options) });
  const needsFloats = options.fill === 'nan' || (options.drizzle && !options.sampleType);
  if (!needsFloats || type.sampleType.startsWith('float')) return type;
  return { format: type.format === 'png' ? 'tiff' : type.format, sampleType: 'float32' };
}

export function imageNames(file: string, info: ImageInfo, name: string, options: OutputOptions): ImageNames {
  if (options.output === undefined || options.images === false) return {};
  const { format } = outputTypeFor(info, options, options.imageName);
  const extension = extname(nameForFormat(basename(file), format));
  const image = options.imageName ?? `r_${name}${extension}`;
  return {
    image,
    ...(options.drizzle && { weights: weightsName(image) }),
    ...(options.xdrz && { xdrz: `${imageStem(image)}.xdrz` }),
    ...(options.coverage && { coverage: `coverage_${name}${extension}` }),
  };
}

/** Siril looks for `.fit`, whatever the frames end in, and for compression if they have it. */
function weightsName(image: string): string {
  return `${WEIGHTS_FOLDER}/${imageStem(image)}.fit${image.endsWith('.fz') ? '.fz' : ''}`;
}

/** The format that a name chosen by the caller asks for. */
export function formatFor(name: string | undefined, { format }: FileOptions): FileOptions['format'] {
  const named = name === undefined ? undefined : formatOfName(name);
  return format ?? (named === 'jpeg' || named === 'ser' ? undefined : named);
}

/** Rejects if any of a frame's outputs would replace a file that must stay. */
export async function checkOutputs(folder: string, name: string, names: ImageNames, rules: TargetRules): Promise<void> {
  const paths = recordPaths(folder, name);
  for (const path of Object.values(paths)) {
    await checkTarget(path, { ...rules, isOurs: async () => (await peekRecord(path)) !== undefined });
  }
  for (const file of listed(names)) {
    const isOurs = async (path: string): Promise<boolean> => {
      const state = isXdrz(path) ? 'unmarked' : await imageState(path);
      return state === 'ours' || (state !== 'foreign' && listed(await peekRecord(paths.model)).includes(file));
    };
    await checkTarget(join(folder, file), { ...rules, isOurs });
  }
}

export async function imagesAreWhole(folder: string, names: ImageNames): Promise<boolean> {
  const states = await Promise.all(listed(names).map((file) => isStillOurs(join(folder, file))));
  return states.every(Boolean);
}

/** Removes the pictures that `old` lists and `next` does not: a stacker would take them, though nothing vouches for them. */
export async function removeOutdated(
  folder: string,
  old: FrameRecord | undefined,
  next: FrameRecord,
  inputs: ReadonlySet<string>,
): Promise<void> {
  for (const file of listed(old).filter((each) => !listed(next).includes(each))) {
    const path = join(folder, dirname(file) === WEIGHTS_FOLDER ? WEIGHTS_FOLDER : '', basename(file));
    if (!inputs.has(realPath(path)) && (await isStillOurs(path))) await removeFile(path);
  }
}

/** Of a file that a record lists. Drizzle data can bear no mark of ours, since ImageIntegration writes it anew. */
async function isStillOurs(path: string): Promise<boolean> {
  return isXdrz(path) ? existsSync(path) : (await imageState(path)) === 'ours';
}

function isXdrz(path: string): boolean {
  return extname(path) === '.xdrz';
}

export function listed(names: ImageNames | FrameRecord | undefined): string[] {
  const { image, coverage, xdrz, weights } = (names ?? {}) as ImageNames;
  return [image, coverage, xdrz, weights].filter((file) => file !== undefined);
}
