import { basename } from 'node:path';
import { imageStem } from '@rbf/io/internal';
import { namesAlong } from './filters.ts';
import { stepsDone } from './settings.ts';
import type { NightFrame } from './types.ts';

/** Where Siril and PixInsight put a copy of every frame at each step. */
const WORK_FOLDER = /^(process|calibrated|cosmetized|debayered|registered)$/i;
/** What they add to its name. */
const AFFIXES = /^((r|pp|bkg)_)+|(_(c|cc|d|r|cal))+$/g;

type Candidate = NightFrame & { readonly root: string; readonly kind: string; readonly master: boolean };

/** The files that another program made from frames which are there too. Stacking both would count each exposure twice. */
export function copiesAmong(frames: readonly Candidate[]): Set<string> {
  const judged = frames
    .filter(({ master }) => !master)
    .map((frame) => {
      const { file, root, kind, settings } = frame;
      const stem = imageStem(basename(file));
      const bare = stem.replace(AFFIXES, '');
      const isInWorkFolder = namesAlong(file, root)
        .slice(1, -1)
        .some((name) => WORK_FOLDER.test(name));
      const steps = Number(isInWorkFolder) + Number(stepsDone(frame).dark) + stem.length - bare.length;
      return {
        file,
        kind,
        isInWorkFolder,
        steps,
        exposure: `${kind} ${settings.time ? settings.time + settings.filter : bare}`,
        isTimed: !!settings.time,
      };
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
