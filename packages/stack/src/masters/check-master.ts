import { otherSettings } from '../plan/match.ts';
import type { CalibrationSet, MasterPlan, NightFrame } from '../plan/types.ts';
import { FEWEST_STARS } from './check-kinds.ts';
import { type MasterContext, type StoredMaster, UnusableFrames } from './context.ts';
import { outshines } from './judge.ts';
import type { Levels } from './levels.ts';

/** Frames whose level is within this factor of a light's may be lights themselves. */
const SIMILAR_LEVEL = 1.25;
/** A dark has cosmic rays and clusters of hot pixels, but a light has those and its stars besides. */
const STAR_SHARE = 0.8;

/** Throws `UnusableFrames` if a master's frames are all wrong in the same way, which only a light can show. */
export async function checkAgainstLight(
  plan: MasterPlan,
  master: StoredMaster,
  set: CalibrationSet,
  light: Levels,
  { run, reading }: MasterContext,
): Promise<void> {
  const leaveOut = (why: string): UnusableFrames =>
    new UnusableFrames(
      new Map(plan.frames.map(({ file }) => [file, { skip: `a ${plan.kind.replace('-', ' ')} ${why}` }])),
    );
  const isAlike = otherSettings(plan.settings, set.light.settings).length === 0;
  const isComparable = plan.kind !== 'flat' && isAlike && !set.calibrated && set.darkScale === 1 && !set.levelOnly;
  if (isComparable && outshines(master.levels, light)) {
    throw leaveOut(
      'that is brighter than the lights: a leak of light, another offset, or lights that are calibrated already',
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
