import { basename } from 'node:path';
import { type Card, cardNumber, cardValue, type ImageInfo } from '@rbf/io';
import { exposureSeconds, exposureTime, imageStem } from '@rbf/io/internal';
import { filterOf } from './filters.ts';
import type { NightFrame, Settings } from './types.ts';

const TEMPERATURE_KEYS = ['CCD-TEMP', 'CCD_TEMP', 'CCDTEMP', 'DETTEMP', 'CAMTEMP', 'TEMPERAT', 'SET-TEMP'];
/** No sensor is this warm in °C, so a greater number is in kelvin. */
const LEAST_KELVIN = 70;
const ZERO_CELSIUS = 273.15;

export function cardText(cards: readonly Card[], ...keys: string[]): string | undefined {
  return keys.map((key) => String(cardValue(cards, key) ?? '').trim()).find(Boolean);
}

function firstNumber(cards: readonly Card[], ...keys: string[]): number | undefined {
  return keys.map((key) => cardNumber(cards, key)).find((value) => value !== undefined);
}

function numberIn(text: string | undefined, pattern: RegExp): number | undefined {
  const found = pattern
    .exec(text ?? '')
    ?.slice(1)
    .find(Boolean);
  return found === undefined ? undefined : Number(found);
}

/** Masters often keep their settings only in their names, as in `MasterDark_ISO800_120s` or `dark_exp_15_gain_60_bin_1_22C`. */
export function settingsOf(file: string, info: ImageInfo, root?: string): Settings {
  const { width, height, channelCount, bayer } = info;
  const { cards } = info.metadata;
  const stem = imageStem(basename(file));
  const temperature = firstNumber(cards, ...TEMPERATURE_KEYS) ?? numberIn(stem, /[_ ](-?\d\d?(?:\.\d+)?)C(?:[_ ]|$)/);
  return {
    width,
    height,
    channelCount,
    bayer,
    camera: cardText(cards, 'INSTRUME', 'CAMERA', 'DETECTOR'),
    binning: numberIn(cardText(cards, 'XBINNING', 'BINX', 'CCDSUM', 'BINNING'), /^(\d+)/),
    gain: firstNumber(cards, 'ISOSPEED', 'GAIN') ?? numberIn(stem, /(?:^|[_ -])(?:gain|iso)[_ ]?(\d+)/i),
    offset: firstNumber(cards, 'OFFSET', 'BLKLEVEL'),
    readoutMode: cardText(cards, 'READOUTM'),
    exposure:
      exposureSeconds(cards) ??
      numberIn(stem, /(?:^|[_ -])(?:(\d+(?:\.\d+)?)s(?:ecs?)?(?![a-z])|exp_?(\d+(?:\.\d+)?))/i),
    temperature: temperature !== undefined && temperature > LEAST_KELVIN ? temperature - ZERO_CELSIUS : temperature,
    filter: filterOf(statedFilter(cards), file, info, root),
    time: exposureTime(cards),
  };
}

/** Of two wheels, one is usually at its empty slot. */
function statedFilter(cards: readonly Card[]): string | undefined {
  const wheels = ['FILTER1', 'FILTER2'].flatMap((key) => cardText(cards, key) ?? []);
  const inUse = wheels.filter((name) => !/^(open|clear|empty|none|air|blank)/i.test(name)).join('+');
  return cardText(cards, 'FILTER', 'FILT-1', 'FILTNAME', 'FILTERS') ?? (inUse || wheels.at(0));
}

/** The steps that another program has done, by the marks of MaxIm DL, IRAF, ccdproc, Siril and PixInsight. */
export function stepsDone({ file, info }: Pick<NightFrame, 'file' | 'info'>): { dark: boolean; flat: boolean } {
  const { cards, format } = info.metadata;
  const status = cardText(cards, 'CALSTAT') ?? '';
  const history = cards.flatMap(({ key, comment }) => (key === 'HISTORY' ? [comment] : [])).join('\n');
  const isMarked = (...keys: string[]): boolean =>
    keys.some((key) => !/^(false|f|no|none|omit|perform|0)$/i.test(cardText(cards, key) ?? 'no'));
  const dark =
    /[BD]/.test(status) ||
    isMarked('ZEROCOR', 'DARKCOR', 'BIASCORR', 'DARKCORR', 'SUBBIAS', 'SUBDARK') ||
    /calibrated with .*(dark|bias|offset)|master(Dark|Bias)\.enabled: true/i.test(history);
  const flat =
    status.includes('F') ||
    isMarked('FLATCOR', 'FLATCORR') ||
    /calibrated with .*flat|masterFlat\.enabled: true/i.test(history);
  if (dark || flat) return { dark: true, flat };
  const stem = imageStem(basename(file));
  const byName =
    /^(r_|bkg_)*pp_|[_-]cal(ibrated)?$/i.test(stem) || (format === 'xisf' && /_c(_[a-z]{1,2})*$/.test(stem));
  // A frame that was resampled no longer lies under its masters.
  const all = byName || info.writtenByRbf || /ImageCalibration/.test(history);
  return { dark: all, flat: all };
}
