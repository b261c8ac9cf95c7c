import { basename } from 'node:path';
import { isImageName, previewTest, realPath } from '@rbf/io/internal';
import { type Listed } from './frame.ts';

/** A file in an input folder that is no frame of the session. */
export interface Skipped {
  readonly file: string;
  readonly kind: 'not-an-image' | 'camera-raw' | 'dark' | 'flat' | 'bias' | 'thumbnail' | 'mask' | 'output';
  /** What the file is, in words: `a dark frame`. */
  readonly reason: string;
}

const REASONS: Record<Skipped['kind'], string> = {
  'not-an-image': 'not an image',
  'camera-raw': 'a kind of camera raw file that must be converted to FITS or TIFF first',
  dark: 'a dark frame',
  flat: 'a flat frame',
  bias: 'a bias frame',
  thumbnail: 'a thumbnail or preview',
  mask: 'the mask',
  output: 'an earlier output of rbf',
};

/** Parts the frames from whatever else lies in a folder. A damaged image stays, to be refused where the user sees it. */
export function sortOut(
  files: readonly Listed[],
  { mask, hasOthers }: { readonly mask?: string; readonly hasOthers: boolean },
): { kept: Listed[]; skipped: Skipped[] } {
  const skipped: Skipped[] = [];
  let kept = [...files];
  const skip = (kindOf: (file: Listed) => Skipped['kind'] | undefined): void => {
    kept = kept.filter((file) => {
      const kind = kindOf(file);
      if (kind) skipped.push({ file: file.file, kind, reason: REASONS[kind] });
      return !kind;
    });
  };
  // A folder with nothing but such files was named for their sake.
  const skipUnlessAll = (kind: Skipped['kind'], matches: (file: Listed) => boolean): void => {
    if (hasOthers || kept.some((file) => file.info && !matches(file)))
      skip((file) => (matches(file) ? kind : undefined));
  };

  const maskPath = mask === undefined ? undefined : realPath(mask);
  skip((file) => (maskPath && realPath(file.file) === maskPath ? 'mask' : plainKind(file)));
  skip(({ file, info }) => (info?.writtenByRbf && basename(file).startsWith('coverage_') ? 'output' : undefined));
  skipUnlessAll('output', ({ info }) => info?.writtenByRbf === true);
  skipUnlessAll('thumbnail', previewTest(kept));
  return { kept, skipped };
}

function plainKind({ file, info, error }: Listed): Skipped['kind'] | undefined {
  if (error?.code === 'not-an-image' || error?.code === 'camera-raw') return error.code;
  if (error && !isImageName(file)) return 'not-an-image';
  return info?.kind === 'light' ? undefined : info?.kind;
}
