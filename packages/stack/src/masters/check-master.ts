import { basename } from 'node:path';
import { FileError } from '@rbf/io';
import { blackLevel, otherSettings } from '../plan/match.ts';
import type { CalibrationSet, MasterPlan, NightFrame } from '../plan/types.ts';
import { FEWEST_STARS } from './check-kinds.ts';
import { type MasterContext, type StoredMaster, UnusableFrames } from './context.ts';
import { outshines } from './judge.ts';
import type { Levels } from './levels.ts';

/** Frames whose level is within this factor of a light's may be lights themselves. */
const SIMILAR_LEVEL = 1.25;
/** A dark has cosmic rays and clusters of hot pixels, but a light has those and its stars besides. */
const STAR_SHARE = 0.8;
/** As a share of white: 40 counts of 16 bits. Few cameras have so low a bias. */
const LEAST_BIAS = 6e-4;

/** Those of the first of these lights that can be read and is not blank. */
export async function levelsOfLight(
  lights: readonly NightFrame[],
  { run, reading, buffers }: MasterContext,
): Promise<Levels | undefined> {
  for (const light of lights) {
    try {
      const { levels } = await run('readFrame', light, reading, buffers.forFrame(0, light.info));
      if (levels.noise > 0) return levels;
    } catch (error) {
      if (!(error instanceof FileError)) throw error;
    }
  }
  return undefined;
}

/** What only the pixels of a set's masters show to be doubtful. */
export function masterWarnings(
  { dark, bias, flat, light, overscan }: CalibrationSet,
  stored: (plan: MasterPlan) => StoredMaster,
): string[] {
  if (!dark?.ready || !flat || bias || overscan || blackLevel(light) !== undefined) return [];
  const { file, levels } = stored(dark);
  const cost = 'The flat then makes the corners too bright. Give the master bias too.';
  return levels.level < LEAST_BIAS * levels.white
    ? [`${basename(file)} seems to have had its bias subtracted. ${cost}`]
    : [];
}

/** Throws `UnusableFrames` if a master's frames are all wrong in the same way, which only a light can show. */
export async function checkAgainstLights(
  plan: MasterPlan,
  master: StoredMaster,
  {
    set,
    lights,
    light,
  }: { readonly set: CalibrationSet; readonly lights: readonly NightFrame[]; readonly light: Levels },
  context: MasterContext,
): Promise<void> {
  const { run, reading } = context;
  const leaveOut = (why: string): UnusableFrames =>
    new UnusableFrames(
      new Map(plan.frames.map(({ file }) => [file, { skip: `a ${plan.kind.replace('-', ' ')} ${why}` }])),
    );
  const isAlike = otherSettings(plan.settings, set.light.settings).length === 0;
  const isComparable = plan.kind !== 'flat' && isAlike && !set.calibrated && set.darkScale === 1 && !set.levelOnly;
  // The first light may be the faulty one.
  const outshinesLast = async (): Promise<boolean> =>
    outshines(master.levels, (await levelsOfLight(lights.toReversed(), context)) ?? light);
  if (isComparable && outshines(master.levels, light) && (await outshinesLast())) {
    throw leaveOut(
      'that is brighter than the lights: a light leak, another offset, or lights that are calibrated already',
    );
  }

  // Demosaicing turns hot pixels into false stars.
  const ratio = master.levels.level / master.levels.white / (light.level / light.white);
  if (plan.ready || set.light.info.channelCount > 1 || Math.abs(Math.log(ratio)) > Math.log(SIMILAR_LEVEL)) return;
  const starsOf = (frame: NightFrame): Promise<number> =>
    run('countStars', frame, reading).then(
      ({ wideStars }) => wideStars,
      () => NaN,
    );
  const [own, wanted] = await Promise.all([starsOf(plan.frames[0]), starsOf(set.light)]);
  if (own >= FEWEST_STARS && own >= STAR_SHARE * wanted) throw leaveOut('that is full of stars, like a light');
}
