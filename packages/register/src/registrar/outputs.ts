import { basename, extname, join } from 'node:path';
import { formatOfName, type ImageInfo } from '@rbf/io';
import { nameForFormat, outputType, type OutputType } from '@rbf/io/internal';
import type { FrameRecord } from '../records/record.ts';
import { peekRecord, recordPaths, removeFile } from '../records/store.ts';
import { realPath } from './frame.ts';
import { checkTarget, imageState, type TargetRules } from './guard.ts';
import type { FrameOptions, PixelOptions } from './options.ts';

/** The names of a frame's pictures in the output folder. */
export interface ImageNames {
  readonly image?: string;
  readonly coverage?: string;
}

export function outputTypeFor({ metadata }: ImageInfo, options: PixelOptions): OutputType {
  const type = outputType(metadata, options);
  if (options.fill !== 'nan' || type.sampleType.startsWith('float')) return type;
  return { format: type.format === 'png' ? 'tiff' : type.format, sampleType: 'float32' };
}

export function imageNames(file: string, info: ImageInfo, name: string, options: FrameOptions): ImageNames {
  if (options.output === undefined || options.images === false) return {};
  const { format } = outputTypeFor(info, options);
  const extension = extname(nameForFormat(basename(file), format));
  return {
    image: options.imageName ?? `r_${name}${extension}`,
    ...(options.coverage && { coverage: `coverage_${name}${extension}` }),
  };
}

/** The format that a name chosen by the caller asks for. */
export function formatFor(name: string | undefined, { format }: PixelOptions): PixelOptions['format'] {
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
      const state = await imageState(path);
      return state === 'ours' || (state === 'damaged' && listed(await peekRecord(paths.model)).includes(file));
    };
    await checkTarget(join(folder, file), { ...rules, isOurs });
  }
}

export async function imagesAreWhole(folder: string, names: ImageNames): Promise<boolean> {
  const states = await Promise.all(listed(names).map((file) => imageState(join(folder, file))));
  return states.every((state) => state === 'ours');
}

/** Removes the pictures that `old` lists and `next` does not: a stacker would take them, though nothing vouches for them. */
export async function removeOutdated(
  folder: string,
  old: FrameRecord | undefined,
  next: FrameRecord,
  inputs: ReadonlySet<string>,
): Promise<void> {
  for (const file of listed(old).filter((each) => !listed(next).includes(each))) {
    const path = join(folder, basename(file));
    if (!inputs.has(realPath(path)) && (await imageState(path)) === 'ours') await removeFile(path);
  }
}

export function listed(names: ImageNames | FrameRecord | undefined): string[] {
  const { image, coverage } = (names ?? {}) as ImageNames;
  return [image, coverage].filter((file) => file !== undefined);
}
