import { dirname } from 'node:path';
import { median } from '@rbf/core';
import { mapLimited } from '@rbf/register/internal';
import { groupBy } from '../plan/clusters.ts';
import { FEWEST_FRAMES } from '../plan/match.ts';
import type { NightPlan, PlannedKind, PlanOptions } from '../plan/types.ts';
import type { MasterContext } from './context.ts';

type Doubtful = NightPlan['doubtful'][number];
type Overrule = NonNullable<PlanOptions['overrule']>;

/** As a share of white. Flats are brighter than this, and a night sky is darker. */
const FLAT_LEVEL = 0.12;
/** A light whose level is this many times the usual one may be a flat. */
const BRIGHTER_THAN_USUAL = 2;
/** Cosmic rays give a few false stars, and hot pixels many narrow ones. */
export const FEWEST_STARS = 5;
const FEWEST_NARROW_STARS = 20;
/** In seconds. */
const LONGEST_BIAS = 0.01;

/** Looks at the pixels of the files whose kind is in doubt, and returns those that are not what the plan takes them for. */
export async function checkKinds(plan: NightPlan, context: MasterContext): Promise<Overrule> {
  const kindOf = async (frame: Doubtful): Promise<PlannedKind> => {
    // A file that cannot be read is told of where it is used.
    const seen = await context.run('countStars', frame, context.reading).catch(() => undefined);
    if (!seen) return frame.kind;
    const isBright = seen.levels.level > FLAT_LEVEL * seen.levels.white;
    const hasStars = seen.wideStars >= FEWEST_STARS;
    // Twilight flats have stars too.
    if (frame.kind !== 'light') return hasStars && !(frame.kind === 'flat' && isBright) ? 'light' : frame.kind;
    if (hasStars || seen.stars >= FEWEST_NARROW_STARS) return 'light';
    return isBright ? 'flat' : (frame.settings.exposure ?? Infinity) <= LONGEST_BIAS ? 'bias' : 'light';
  };
  const changes: (readonly [Doubtful, PlannedKind])[] = [];
  const examineAll = async (frames: readonly Doubtful[]): Promise<void> => {
    const kinds = await mapLimited(frames, context.threads, kindOf);
    changes.push(...frames.flatMap((frame, i) => (kinds[i] === frame.kind ? [] : [[frame, kinds[i]] as const])));
  };
  const known = new Set(plan.doubtful.map(({ file }) => file));
  await examineAll((await brightLights(plan, context)).filter(({ file }) => !known.has(file)));
  for (const series of groupBy(plan.doubtful, ({ file, kind, settings }) => [
    dirname(file),
    kind,
    settings.exposure?.toPrecision(1),
  ])) {
    // Where both ends of a series are what they seem, so are the frames between them.
    const before = changes.length;
    await examineAll([...new Set([series[0], series[series.length - 1]])]);
    if (changes.length > before) await examineAll(series.slice(1, -1));
  }

  // A light that the dawn has washed out looks like a flat too, and must not take the place of real ones.
  const needsFlats =
    plan.sets.some(({ flat }) => !flat) && changes.filter(([, kind]) => kind === 'flat').length >= FEWEST_FRAMES;
  return Object.fromEntries(
    changes.map(([{ file }, kind]) => {
      const isUsed = kind !== 'flat' || (needsFlats && known.has(file));
      return [file, isUsed ? kind : { skip: 'marked as a light, but bright and without stars, like a flat' }];
    }),
  );
}

/** Only plain FITS files are looked at, of which one row can be read alone. */
async function brightLights({ groups }: NightPlan, { run, reading, buffers }: MasterContext): Promise<Doubtful[]> {
  const bright: Doubtful[] = [];
  for (const { lights } of groups) {
    const plain = lights.filter(({ file, info }) => /\.f(its?|ts)$/i.test(file) && info.frameCount === 1);
    if (plain.length < 2) continue;
    const bytes = plain.reduce((most, { info }) => Math.max(most, info.byteLength), 0);
    const levels = await run('glanceAt', plain, reading, buffers.get('frame 0', bytes));
    const sorted = levels.filter(Number.isFinite).sort((a, b) => a - b);
    // The flats may be as many as the lights.
    const limit = Math.max(FLAT_LEVEL, BRIGHTER_THAN_USUAL * median(sorted.slice(0, Math.ceil(sorted.length / 2))));
    bright.push(...plain.filter((_, i) => levels[i] > limit).map((light) => ({ ...light, kind: 'light' as const })));
  }
  return bright;
}
