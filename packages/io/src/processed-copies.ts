import { basename, dirname, relative, sep } from 'node:path';
import { imageStem } from './formats.ts';

/** Where Siril and PixInsight put a copy of every frame at each step. */
const WORK_FOLDER = /^(process|calibrated|cosmetized|debayered|registered)$/i;
/** What they add to its name. */
const AFFIXES = /^((r|pp|bkg)_)+|(_(c|cc|d|r|cal))+$/g;

export interface Candidate {
  readonly file: string;
  /** The folder that the user named, which is no work folder whatever its name. */
  readonly root: string;
  /** A copy is of its original's kind. */
  readonly kind: string;
  /** The same for all the copies of one exposure, such as its time and filter. Without it, names and folders tell. */
  readonly exposure?: string;
  readonly isCalibrated?: boolean;
}

/** The files that another program made from frames which are there too. Stacking both would count each exposure twice. */
export function processedCopies(frames: readonly Candidate[]): Set<string> {
  const judged = frames.map(({ file, root, kind, exposure, isCalibrated = false }) => {
    const stem = imageStem(basename(file));
    const bare = stem.replace(AFFIXES, '');
    const isInWorkFolder = relative(root, dirname(file))
      .split(sep)
      .some((name) => WORK_FOLDER.test(name));
    const steps = Number(isInWorkFolder) + Number(isCalibrated) + stem.length - bare.length;
    return { file, kind, isInWorkFolder, steps, exposure: `${kind} ${exposure ?? bare}`, isTimed: !!exposure };
  });
  const fewest = new Map<string, number>();
  for (const { exposure, steps } of judged) fewest.set(exposure, Math.min(steps, fewest.get(exposure) ?? steps));
  const originals = new Set(judged.filter(({ steps }) => steps === 0).map(({ kind }) => kind));
  // Siril renames its copies, so without a time only their folder tells.
  const copies = judged.filter(
    (each) =>
      each.steps !== fewest.get(each.exposure) || (!each.isTimed && each.isInWorkFolder && originals.has(each.kind)),
  );
  return new Set(copies.map(({ file }) => file));
}
