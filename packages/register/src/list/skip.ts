import { basename, dirname } from 'node:path';
import {
  classifyFrame,
  type FileKind,
  findRepeats,
  isImageName,
  previewTest,
  processedCopies,
  realPath,
} from '@rbf/io/internal';
import { type Listed } from './frame.ts';

/** A file in an input folder that is no frame of the session. */
export interface Skipped {
  readonly file: string;
  readonly kind:
    | 'not-an-image'
    | 'camera-raw'
    | 'dark'
    | 'flat'
    | 'bias'
    | 'thumbnail'
    | 'mask'
    | 'output'
    | 'stack'
    | 'snapshot'
    | 'rejected'
    | 'copy';
  /** What the file is, in words: `a dark frame`. */
  readonly reason: string;
}

/** A file of a folder or a pattern. The folders above `root` say nothing about it. */
export interface Found extends Listed {
  readonly root?: string;
}

type Verdict = Omit<Skipped, 'file'>;

const NOT_AN_IMAGE: Verdict = { kind: 'not-an-image', reason: 'not an image' };
const CAMERA_RAW: Verdict = {
  kind: 'camera-raw',
  reason: 'a kind of camera raw file that must be converted to FITS or TIFF first',
};
const MASK: Verdict = { kind: 'mask', reason: 'the mask' };
const THUMBNAIL: Verdict = { kind: 'thumbnail', reason: 'a thumbnail or preview' };
const PROCESSED: Verdict = {
  kind: 'copy',
  reason: 'a processed copy of another frame. To register such copies, give a pattern like "pp_*"',
};
const CALIBRATION: readonly FileKind[] = ['dark', 'dark-flat', 'flat', 'bias'];

/** Parts the frames from whatever else lies in a folder. A damaged image stays, to be refused where the user sees it. */
export function sortOut(
  files: readonly Found[],
  { mask, hasOthers }: { readonly mask?: string; readonly hasOthers: boolean },
): { kept: Found[]; skipped: Skipped[] } {
  const skipped: Skipped[] = [];
  let kept = [...files];
  const skip = (judge: (file: Found) => Verdict | undefined): void => {
    kept = kept.filter((file) => {
      const verdict = judge(file);
      if (verdict) skipped.push({ file: file.file, ...verdict });
      return !verdict;
    });
  };
  // A folder with nothing but such files was named for their sake.
  const skipUnlessAll = (judge: (file: Found) => Verdict | undefined): void => {
    if (hasOthers || kept.some((file) => file.info && !judge(file))) skip(judge);
  };

  const maskPath = mask === undefined ? undefined : realPath(mask);
  skip((file) => (maskPath && realPath(file.file) === maskPath ? MASK : noImage(file)));
  skip((file) => verdictOn(file, CALIBRATION, 'header'));
  skip((file) => (basename(file.file).startsWith('coverage_') ? verdictOn(file, ['output']) : undefined));
  skipUnlessAll((file) => verdictOn(file, ['output']));
  const isPreview = previewTest(kept);
  skipUnlessAll((file) => (isPreview(file) ? THUMBNAIL : undefined));
  skipUnlessAll((file) => verdictOn(file, CALIBRATION));
  skipUnlessAll((file) => verdictOn(file, ['stack', 'snapshot', 'rejected']));
  const copies = processedCopies(
    kept.flatMap(({ file, root = dirname(file), info, time = '' }) => (info ? { file, root, kind: time } : [])),
  );
  skip(({ file }) => (copies.has(file) ? PROCESSED : undefined));
  return { kept, skipped };
}

function noImage({ file, error }: Listed): Verdict | undefined {
  if (error?.code === 'camera-raw') return CAMERA_RAW;
  return error && (error.code === 'not-an-image' || !isImageName(file)) ? NOT_AN_IMAGE : undefined;
}

/** A verdict if the file is of one of these kinds, and if `by` is given, known for it by that. */
function verdictOn({ file, info, root }: Found, kinds: readonly FileKind[], by?: 'header'): Verdict | undefined {
  const found = info && classifyFrame(file, info, root);
  if (!found || found.kind === 'light' || !kinds.includes(found.kind) || (by && found.by !== by)) return undefined;
  const reason = found.by === 'header' ? found.description : `${found.description}, by its ${found.by}`;
  return { kind: found.kind === 'dark-flat' ? 'dark' : found.kind, reason };
}

/** One exposure counts once, unless the caller has named each of its outputs. */
export async function withoutCopies(
  files: readonly Listed[],
  reference?: string,
): Promise<{ kept: Listed[]; skipped: Skipped[] }> {
  const whole = files.flatMap((listed) => {
    const { file, info, name, frameIndex } = listed;
    return info && name === undefined && frameIndex === undefined ? { file, info, listed } : [];
  });
  const repeats = [...(await findRepeats(whole, ({ file }) => file === reference))];
  const copies = new Set(repeats.map(([{ listed }]) => listed));
  return {
    kept: files.filter((file) => !copies.has(file)),
    skipped: repeats.map(([{ file }, original]) => ({
      file,
      kind: 'copy',
      reason: `the same exposure as ${basename(original.file)}`,
    })),
  };
}
