import { hoursOf } from './clusters.ts';
import { filterKey } from './filters.ts';
import { blackLevel, exposureFits, FEWEST_FRAMES, frameCount, obstacle, otherSettings } from './match.ts';
import { stepsDone } from './settings.ts';
import { secondsText } from './table.ts';
import type { CalibrationSet, MasterPlan, Settings } from './types.ts';

/** In °C. The dark current is then off by a third. */
const MOST_CELSIUS_APART = 3;
/** Flats of the evening before or the morning after are the night's own. */
const MOST_HOURS_APART = 36;

/** What is missing from a set or fits poorly, and what that costs, for lights that were taken with `light`. */
export function warningsOf(set: CalibrationSet, light: Settings, masters: readonly MasterPlan[]): string[] {
  const few = [set.dark ?? set.bias, set.flat].flatMap((master) =>
    master && frameCount(master) < FEWEST_FRAMES
      ? [
          `The master ${master.kind.replace('-', ' ')} is made of only ${frameCount(master) === 1 ? 'one frame' : 'two frames'}, whose noise goes into the picture. Take 15 or more.`,
        ]
      : [],
  );
  return [...(set.calibrated ? [] : darkWarnings(set, light, masters)), ...flatWarnings(set, light, masters), ...few];
}

function darkWarnings(
  { dark, bias, darkScale, levelOnly }: CalibrationSet,
  light: Settings,
  masters: readonly MasterPlan[],
): string[] {
  const warnings: string[] = [];
  const subtracted = dark ?? bias;
  const others = subtracted ? otherSettings(subtracted.settings, light) : [];
  if (others.length > 0) {
    const cost = 'The wrong bias level is subtracted, so the flat may leave bright or dark corners.';
    warnings.push(`The ${dark ? 'darks' : 'biases'} have ${others.join(', and ')}. ${cost}`);
  }
  const exposures = ({ settings }: MasterPlan): string =>
    `${secondsText(settings.exposure)}, not ${secondsText(light.exposure)}`;
  if (!dark) {
    const [unused] = masters
      .filter(({ kind }) => kind === 'dark')
      .sort((a, b) => (b.settings.exposure ?? 0) - (a.settings.exposure ?? 0));
    const why =
      unused &&
      (obstacle(unused, light) ??
        (exposureFits(unused.settings, light)
          ? `of ${otherSettings(unused.settings, light).join(', and ')}`
          : `of ${exposures(unused)}`));
    const cost = 'Hot pixels are found from the lights, but any amplifier glow stays.';
    return [...warnings, `${why ? `No darks fit: those found are ${why}` : 'No darks'}. ${cost}`];
  }
  if (darkScale !== 1) {
    warnings.push(`The darks are of ${exposures(dark)}, and are scaled by ${darkScale}. Some amplifier glow may stay.`);
  } else if (!exposureFits(dark.settings, light)) {
    const cost = levelOnly
      ? 'Only their mean level is subtracted, so any amplifier glow stays.'
      : 'Amplifier glow and warm pixels may show.';
    warnings.push(`The darks are of ${exposures(dark)}, and cannot be scaled without biases. ${cost}`);
  }
  const [own = NaN, wanted = NaN] = [dark.settings.temperature, light.temperature];
  if (Math.abs(own - wanted) > MOST_CELSIUS_APART) {
    const cost = `Too ${own > wanted ? 'much' : 'little'} is subtracted, so warm pixels and glow may show.`;
    warnings.push(`The darks were taken at ${Math.round(own)} °C, not ${Math.round(wanted)} °C. ${cost}`);
  }
  return warnings;
}

function flatWarnings(set: CalibrationSet, light: Settings, masters: readonly MasterPlan[]): string[] {
  const { flat } = set;
  const filters = ({ settings }: MasterPlan): string => `for the filter ${settings.filter}, not ${light.filter}`;
  if (!flat) {
    if (stepsDone(set.light).flat) return [];
    const flats = masters.filter(({ kind }) => kind === 'flat');
    const unused = flats.find((each) => filterKey(each.settings.filter) === filterKey(light.filter)) ?? flats.at(0);
    const why = unused && (obstacle(unused, light) ?? filters(unused));
    return [`${why ? `No flats fit: those found are ${why}` : 'No flats'}. Dark corners and the shadows of dust stay.`];
  }
  const warnings: string[] = [];
  if (filterKey(flat.settings.filter) !== filterKey(light.filter)) {
    const what = !flat.settings.filter
      ? `The flats name no filter, and are used for ${light.filter}`
      : light.filter
        ? `The flats are ${filters(flat)}`
        : `The lights name no filter, and get the flats for ${flat.settings.filter}`;
    warnings.push(`${what}. Dust on another filter would show as rings.`);
  }
  if (Math.abs(hoursOf(flat.settings) - hoursOf(light)) > MOST_HOURS_APART) {
    warnings.push(
      `The flats are from another night, ${flat.settings.time?.slice(0, 10)}. Dust that has moved shows as rings.`,
    );
  }
  const hasZero = set.overscan !== undefined || blackLevel(set.light) !== undefined;
  if (!hasZero && !set.calibrated && !set.dark && !set.bias) {
    warnings.push('There are no darks or biases, so the flat will make the corners too bright. Take some.');
  } else if (!hasZero && flat.subtract && !flat.subtract.bias && (!flat.subtract.dark || flat.subtract.levelOnly)) {
    const cost = flat.subtract.dark
      ? 'The mean level of the darks is used instead, which is nearly as good.'
      : 'The corners stay a little dark.';
    warnings.push(`The flats have no biases or dark flats. ${cost}`);
  }
  const zero = flat.subtract?.dark ?? flat.subtract?.bias;
  const others = zero ? otherSettings(zero.settings, flat.settings) : [];
  if (others.length > 0)
    warnings.push(
      `The biases or dark flats for the flats have ${others.join(', and ')}. The corners may be a little off.`,
    );
  return warnings;
}
