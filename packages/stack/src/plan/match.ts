import { dirname, sep } from 'node:path';
import { cardNumber } from '@rbf/io';
import { combinedCount } from '@rbf/io/internal';
import { hoursOf } from './clusters.ts';
import { filterKey } from './filters.ts';
import type { MasterPlan, NightFrame, Settings, Subtraction } from './types.ts';

/** A dark fits if its exposure is within this share of the frame's, or within these seconds. */
const FITTING = { share: 0.05, seconds: 1 };
/** In seconds. So short a dark can stand in for a bias, and so short a flat needs no more than a bias. */
const SHORT_EXPOSURE = 10;
/** A dark that is scaled up by more adds more noise than it takes away. */
const MOST_DARK_SCALE = 4;
/** Dark current grows by a factor of e with this many °C. */
const CELSIUS_PER_E = 9;
/** Beside the logarithm of a wrong dark current: what else counts against a master. */
const COSTS = { otherSetting: 4, notFitting: 0.4, notGiven: 0.3, singleFrame: 0.2, year: 0.1, ready: 0.001 };
/** Assumed for a ready master that does not say. */
const USUAL_MASTER_FRAMES = 15;
/** With fewer frames nothing can be outvoted. */
export const FEWEST_FRAMES = 3;

function differ<T>(a: T | undefined, b: T | undefined): boolean {
  return a !== undefined && b !== undefined && a !== b;
}

/** Why a master cannot serve a frame at all, in words. */
export function obstacle({ settings, given }: MasterPlan, frame: Settings): string | undefined {
  const size = ({ width, height, channelCount }: Settings): string =>
    `${width}x${height}${channelCount > 1 ? ' in colour' : ''}`;
  if (size(settings) !== size(frame)) return `${size(settings)}, not ${size(frame)}`;
  if (given) return undefined;
  if (differ(settings.binning, frame.binning)) return `binned ${settings.binning}, not ${frame.binning}`;
  // Programs spell one camera differently: "ZWO ASI533MC Pro", "ZWO CCD ASI533MC Pro", "ASI533MC".
  const model = (name?: string): string | undefined =>
    name?.match(/\d{3,}/)?.[0] ?? name?.toLowerCase().replace(/\W/g, '');
  const [own, wanted] = [model(settings.camera), model(frame.camera)];
  const isOther = own && wanted && !own.includes(wanted) && !wanted.includes(own);
  return isOther ? `from the camera ${settings.camera}, not ${frame.camera}` : undefined;
}

/** The settings that change the bias and in which the two differ, in words. */
export function otherSettings(master: Settings, frame: Settings): string[] {
  const names = { gain: 'gain', offset: 'offset', readoutMode: 'readout mode' } as const;
  const rounded = (value?: string | number): unknown => (typeof value === 'number' ? value.toPrecision(3) : value);
  return (Object.keys(names) as (keyof typeof names)[])
    .filter((key) => differ(rounded(master[key]), rounded(frame[key])))
    .map((key) => `${names[key]} ${master[key]}, not ${frame[key]}`);
}

export function exposureFits({ exposure: own }: Settings, { exposure }: Settings): boolean {
  return (
    own === undefined ||
    exposure === undefined ||
    Math.abs(own - exposure) <= Math.max(FITTING.seconds, FITTING.share * exposure)
  );
}

export function frameCount({ ready, frames }: MasterPlan): number {
  const stated = combinedCount(frames[0].info.metadata.cards);
  return !ready ? frames.length : stated > 1 ? stated : USUAL_MASTER_FRAMES;
}

/** The black level of a camera raw file, which stands in for a bias. */
export function blackLevel({ info }: NightFrame): number | undefined {
  return cardNumber(info.metadata.cards, 'CBLACK');
}

function cheapest(masters: readonly MasterPlan[], costOf: (master: MasterPlan) => number): MasterPlan | undefined {
  const costs = masters.map(costOf);
  return masters[costs.indexOf(Math.min(...costs))];
}

/** The dark and the bias for lights or flats that were taken with `settings`. */
export function chooseSubtraction(
  frame: NightFrame,
  settings: Settings,
  isFlat: boolean,
  masters: readonly MasterPlan[],
): Subtraction {
  const { exposure = NaN, temperature = NaN } = settings;
  const isAlike = (master: MasterPlan): boolean => otherSettings(master.settings, settings).length === 0;
  const black = blackLevel(frame);
  const usable = masters.filter(
    (master) =>
      master.kind !== 'flat' && !obstacle(master, settings) && (isAlike(master) || master.given || black === undefined),
  );
  const baseCost = (master: MasterPlan): number =>
    COSTS.otherSetting * otherSettings(master.settings, settings).length +
    COSTS.notGiven * Number(!master.given) +
    COSTS.singleFrame / frameCount(master) +
    COSTS.ready * Number(master.ready) +
    (COSTS.year * (Math.abs(hoursOf(master.settings) - hoursOf(settings)) || 0)) / (365 * 24);
  const seconds = (master: MasterPlan): number => (master.kind === 'bias' ? 0 : (master.settings.exposure ?? NaN));
  // A dark of unknown exposure was taken for the lights, and a dark flat for the flats.
  const fits = (master: MasterPlan): boolean =>
    Number.isNaN(seconds(master) + exposure)
      ? isFlat === (master.kind === 'dark-flat')
      : exposureFits(master.settings, settings);

  const isShort = (master: MasterPlan): boolean =>
    master.kind === 'bias' ||
    (Number.isNaN(seconds(master)) ? master.kind === 'dark-flat' : seconds(master) <= SHORT_EXPOSURE);
  const bias = cheapest(usable.filter(isShort), (master) => baseCost(master) + (seconds(master) || 0) / SHORT_EXPOSURE);
  const dark = cheapest(
    usable.filter(({ kind }) => kind !== 'bias'),
    (master) =>
      baseCost(master) +
      (fits(master) ? 0 : COSTS.notFitting + (Math.abs(Math.log((seconds(master) + 1) / (exposure + 1))) || 1)) +
      (Math.abs((master.settings.temperature ?? NaN) - temperature) || 0) / CELSIUS_PER_E,
  );

  if (!dark || (bias && isAlike(bias) && !isAlike(dark) && !dark.given)) return { bias, darkScale: 1 };
  // Some programs take the bias out of their master darks, which only the pixels show.
  if (fits(dark)) return { dark, ...(dark.ready && bias?.kind === 'bias' && { bias }), darkScale: 1 };
  const hasBias = bias
    ? bias !== dark && otherSettings(bias.settings, dark.settings).length === 0
    : black !== undefined;
  const biasSeconds = bias ? seconds(bias) || 0 : 0;
  const darkScale = Number(((exposure - biasSeconds) / (seconds(dark) - biasSeconds)).toPrecision(3));
  const isWorthIt = darkScale > 0 && darkScale <= MOST_DARK_SCALE && !(isFlat && exposure <= SHORT_EXPOSURE);
  if (hasBias && isWorthIt) return { dark, bias, darkScale };
  if (hasBias || bias === dark) return { bias, darkScale: 1 };
  // Far too long a dark would print its glow and warm pixels in negative.
  return { dark, darkScale: 1, ...((isFlat || seconds(dark) > 2 * exposure) && { levelOnly: true }) };
}

/** The flats of the light's filter that lie nearest to it: among the folders first, and then in time. */
export function chooseFlat(light: NightFrame, masters: readonly MasterPlan[]): MasterPlan | undefined {
  const wanted = filterKey(light.settings.filter);
  const mismatch = ({ settings }: MasterPlan): number => {
    const own = filterKey(settings.filter);
    return own === wanted ? 0 : own.toLowerCase() === wanted.toLowerCase() ? 1 : !own || !wanted ? 2 : 3;
  };
  const folders = dirname(light.file).split(sep);
  const foldersApart = ({ frames }: MasterPlan): number => {
    const own = dirname(frames[0].file).split(sep);
    return folders.length - [...folders, undefined].findIndex((name, i) => name === undefined || name !== own[i]);
  };
  // A few test exposures do not beat a full set from the other end of the night.
  const hoursApart = (master: MasterPlan): number =>
    (Math.abs(hoursOf(master.settings) - hoursOf(light.settings)) || 0) +
    24 / frameCount(master) +
    Number(master.ready);
  const [best] = masters
    .filter(
      (master) => master.kind === 'flat' && !obstacle(master, light.settings) && (master.given || mismatch(master) < 3),
    )
    .sort(
      (a, b) =>
        mismatch(a) - mismatch(b) ||
        Number(b.given) - Number(a.given) ||
        Number(frameCount(a) < FEWEST_FRAMES) - Number(frameCount(b) < FEWEST_FRAMES) ||
        foldersApart(a) - foldersApart(b) ||
        hoursApart(a) - hoursApart(b),
    );
  return best;
}
