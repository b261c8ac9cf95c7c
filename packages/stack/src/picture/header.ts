import { type Card, type Metadata, registeredMetadata, type WritableFormat } from '@rbf/io';
import { exposureSeconds } from '@rbf/io/internal';
import type { OutputGrid } from '@rbf/resample';
import type { CalibrationSet, PlannedLight } from '../plan/types.ts';

/** What was true of one raw frame, and is not of a calibrated mean of many. */
const ONE_FRAME_KEY =
  /^(PEDESTAL|CBLACK|CWHITE|SATURATE|AIRMASS|CENTALT|CENTAZ|OBJCTALT|OBJCTAZ|OBJCTHA|PIERSIDE|HFR|FWHM|STARS|(DATE|MJD|JD|TIME)[-_](OBS|END|AVG|LOC|BEG|HELIO)|M?JD|UT|UTC|UTCSTART|UTCEND|UT_DATE|EXPSTART|EXPEND|EXPOSURE|EXPTIME|EXP|TOTALEXP|LIVETIME|STACKCNT|NCOMBINE|IMAGETYP|FRAME|FRAMETYP|CALSTAT)$/;

export interface StackFacts {
  /** In the order of time. */
  readonly lights: readonly PlannedLight[];
  readonly sets: readonly CalibrationSet[];
  /** The light whose brightness the stack has. */
  readonly deepest: PlannedLight;
  /** How many of its pixels one of the reference's spans. */
  readonly frameScale: number;
  readonly reference: Metadata;
  readonly referenceHeight: number;
  readonly format: WritableFormat;
  readonly grid: OutputGrid;
  readonly history: readonly string[];
}

export function totalExposure(lights: readonly PlannedLight[]): number {
  return Number(lights.reduce((sum, { settings }) => sum + (settings.exposure ?? 0), 0).toPrecision(9));
}

/** A plate solution for a picture whose distortion has been taken out: its linear part, without the SIP terms. */
export function withoutDistortion(metadata: Metadata): Metadata {
  const cards = metadata.cards
    .filter(({ key }) => !/^[AB]P?_(ORDER|DMAX|\d+_\d+)$/.test(key))
    .map((card) => (card.key.startsWith('CTYPE') ? { ...card, value: String(card.value).replace('-SIP', '') } : card));
  return { ...metadata, cards };
}

/** The cards of the deepest light, for the camera and the optics, with the reference's place on the sky. */
export function stackMetadata({ lights, sets, deepest, reference, grid, ...options }: StackFacts): Metadata {
  const starts = lights.flatMap(({ settings }) => settings.time ?? []).sort();
  const last = lights.find(({ settings }) => settings.time === starts.at(-1));
  const end = starts.length > 0 ? Date.parse(starts[starts.length - 1]) + 1000 * (last?.settings.exposure ?? 0) : NaN;
  const isEverywhere = (step: 'dark' | 'flat'): boolean => lights.every(({ set }) => sets[set][step] !== undefined);
  const exposure = deepest.settings.exposure ?? exposureSeconds(deepest.info.metadata.cards);
  const own: (Card | false)[] = [
    { key: 'IMAGETYP', value: 'Master Light' },
    { key: 'STACKCNT', value: lights.length, comment: 'Frames in this stack' },
    { key: 'NCOMBINE', value: lights.length, comment: 'Frames in this stack' },
    !!exposure && { key: 'EXPTIME', value: exposure, comment: 'Seconds that give this brightness' },
    !!exposure && { key: 'LIVETIME', value: totalExposure(lights), comment: 'Seconds in all' },
    end >= 0 && { key: 'DATE-OBS', value: starts[0].slice(0, -1), comment: 'Start of the first frame, UTC' },
    end >= 0 && { key: 'DATE-END', value: new Date(end).toISOString().slice(0, -1), comment: 'End of the last' },
    (isEverywhere('dark') || isEverywhere('flat')) && {
      key: 'CALSTAT',
      value: (isEverywhere('dark') ? 'BD' : '') + (isEverywhere('flat') ? 'F' : ''),
    },
  ];
  const { metadata, bayer } = deepest.info;
  const cards = [
    ...metadata.cards.filter(({ key }) => !ONE_FRAME_KEY.test(key)),
    ...own.filter((card) => card !== false),
  ];
  const frame = { format: metadata.format, sampleType: 'float32' as const, range: [0, 1] as const, cards };
  return registeredMetadata(frame, reference, { ...grid, ...options, demosaiced: bayer !== undefined });
}
