import { cardNumber, cardWord } from './cards.ts';
import type { Card } from './types.ts';

/** The cards that may tell one moment of an exposure, each list in the order of trust. */
interface MomentKeys {
  /** A date, with or without the time of day. */
  readonly dates: readonly string[];
  /** The time of day, for a date that has none. */
  readonly clocks: readonly string[];
  /** A Julian date, modified or not. */
  readonly julian: readonly string[];
}

const START: MomentKeys = {
  dates: ['DATE-BEG', 'DATE-OBS', 'DATE_OBS', 'DATEOBS', 'OBS-DATE', 'UT_DATE', 'UT-DATE', 'UTDATE'],
  clocks: ['TIME-OBS', 'TIME_OBS', 'TIME-BEG', 'UTCSTART', 'UTSTART', 'UT-START', 'UTC-OBS', 'UT', 'UTC', 'UTTIME'],
  julian: ['MJD-BEG', 'MJD-OBS', 'MJD_OBS', 'EXPSTART', 'JD-OBS', 'MJD', 'JD', 'JD_UTC', 'JULDATE'],
};
const MIDDLE: MomentKeys = {
  dates: ['DATE-AVG', 'DATE-MID', 'MIDPOINT'],
  clocks: [],
  julian: ['MJD-AVG', 'MJD-MID', 'JD-AVG', 'JD-MID', 'MIDTIMJD'],
};
const END: MomentKeys = { dates: ['DATE-END'], clocks: ['TIME-END'], julian: ['MJD-END', 'EXPEND', 'JD-END'] };
const DURATION_KEYS = ['EXPTIME', 'EXPOSURE', 'EXP_TIME', 'EXP'];

/** The modified Julian date counts from this Julian date, so the size of a number tells which of the two it is. */
const JD_OF_MJD_ZERO = 2_400_000.5;
const MJD_OF_1970 = 40587;
/** The years 1859 to 2200. Anything else is a placeholder, such as 0, or counts something other than days. */
const MJD_RANGE = [45, 124_593] as const;
/** Years of two digits from this one on lie in the 1900s. */
const FIRST_SHORT_YEAR = 50;
const MILLISECONDS = { second: 1000, minute: 60_000, hour: 3_600_000, day: 86_400_000 } as const;

const DATE_FORMS = [
  /^(?<year>\d{4})[-/:.](?<month>\d\d?)[-/:.](?<day>\d\d?)(?:[T ]+(?<clock>.*))?$/,
  // FITS wrote the day first until 1999.
  /^(?<day>\d\d?)\/(?<month>\d\d?)\/(?<year>\d\d|\d{4})(?:[T ]+(?<clock>.*))?$/,
  /^(?<year>\d\d|\d{4})(?<month>\d\d)(?<day>\d\d)(?:[T ]+(?<clock>.*))?$/,
];
const CLOCK = /^(\d\d?)[: -](\d\d?)(?:[: -](\d\d?(?:\.\d*)?))? *(?:Z|UTC?|([+-])(\d\d):?(\d\d)?)?$/;

/** When the exposure began, in ISO 8601. Times with no zone are UTC, as FITS has it. */
export function exposureTime(cards: readonly Card[]): string | undefined {
  const half = halfDuration(cards);
  const start = moment(cards, START) ?? shift(moment(cards, MIDDLE), -half) ?? shift(moment(cards, END), -2 * half);
  // Cut, not rounded, since watchers have stored this text. The microsecond makes up for decimal fractions in binary.
  return start === undefined ? undefined : new Date(Math.floor(start + 0.001)).toISOString();
}

/** The middle of the exposure, in milliseconds since 1970. */
export function exposureMiddle(cards: readonly Card[]): number | undefined {
  const half = halfDuration(cards);
  return moment(cards, MIDDLE) ?? shift(moment(cards, START), half) ?? shift(moment(cards, END), -half);
}

/** How long the exposure lasted, in seconds. */
export function exposureSeconds(cards: readonly Card[]): number | undefined {
  const [start = NaN, end = NaN] = [moment(cards, START), moment(cards, END)];
  const stated = DURATION_KEYS.map((key) => cardNumber(cards, key) ?? NaN);
  return [...stated, (end - start) / MILLISECONDS.second].find((seconds) => seconds >= 0);
}

function halfDuration(cards: readonly Card[]): number {
  const half = ((exposureSeconds(cards) ?? 0) * MILLISECONDS.second) / 2;
  // The total of a stack may be days. Years are nonsense, and could leave the range of a Date.
  return half < 365 * MILLISECONDS.day ? half : 0;
}

function shift(time: number | undefined, by: number): number | undefined {
  return time === undefined ? undefined : time + by;
}

/** In milliseconds since 1970. */
function moment(cards: readonly Card[], { dates, clocks, julian }: MomentKeys): number | undefined {
  const stamps = [...dates, ...clocks].map((key) => parseStamp(cardWord(cards, key)));
  const clock = clocks.map((key) => clockOf(cards, key)).find(Number.isFinite) ?? NaN;
  return [
    // Some writers pad a bare date with midnight, and keep the time of day in a card of its own.
    ...stamps.map(({ day, time }) => day + (time || NaN)),
    ...stamps.map(({ day }) => day + clock),
    ...stamps.map(({ day, time }) => day + time),
    ...julian.map((key) => fromJulian(cardNumber(cards, key) ?? NaN)),
  ].find(Number.isFinite);
}

/** A date's midnight and the time since then, in milliseconds. NaN stands for a part that is missing or invalid. */
function parseStamp(text: string): { day: number; time: number } {
  const parts = DATE_FORMS.map((form) => form.exec(text)?.groups).find(Boolean);
  if (!parts) return { day: NaN, time: NaN };
  const [year, month, day] = [parts.year, parts.month, parts.day].map(Number);
  const century = parts.year.length > 2 ? 0 : year < FIRST_SHORT_YEAR ? 2000 : 1900;
  const date = new Date(Date.UTC(century + year, month - 1, day));
  const isValid = date.getUTCFullYear() === century + year && date.getUTCMonth() === month - 1;
  return { day: isValid ? date.getTime() : NaN, time: parseClock(parts.clock || '') };
}

/** A number in such a card counts hours. */
function clockOf(cards: readonly Card[], key: string): number {
  const hours = cardNumber(cards, key) ?? NaN;
  return hours >= 0 && hours < 24 ? hours * MILLISECONDS.hour : parseClock(cardWord(cards, key));
}

function parseClock(text: string): number {
  const match = CLOCK.exec(text);
  if (!match) return NaN;
  const [hours, minutes, seconds, , zoneHours, zoneMinutes] = match.slice(1).map((part) => Number(part || 0));
  if (hours > 24 || minutes >= 60 || seconds > 61) return NaN;
  const zone = (match[4] === '-' ? -1 : 1) * (60 * zoneHours + zoneMinutes);
  return (60 * hours + minutes - zone) * MILLISECONDS.minute + seconds * MILLISECONDS.second;
}

function fromJulian(days: number): number {
  const modified = days > JD_OF_MJD_ZERO ? days - JD_OF_MJD_ZERO : days;
  return modified > MJD_RANGE[0] && modified < MJD_RANGE[1] ? (modified - MJD_OF_1970) * MILLISECONDS.day : NaN;
}
