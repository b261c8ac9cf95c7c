const WHOLE = new Intl.NumberFormat('en');
const TWO_DIGITS = new Intl.NumberFormat('en', { minimumSignificantDigits: 2, maximumSignificantDigits: 2 });
const MISSING = '–';

/** In pixels. No picture shows a smaller length, and what is computed below it is mostly rounding. */
export const FINEST = 0.001;

/** JSON turns NaN into null. */
type Figure = number | null | undefined;

export function isKnown(value: Figure): value is number {
  return Number.isFinite(value);
}

export function whole(value: Figure): string {
  return isKnown(value) ? WHOLE.format(Math.round(value)) : MISSING;
}

/** Two significant digits, since an estimate of an error deserves no more, and at most three decimals. */
export function rough(value: Figure): string {
  if (!isKnown(value)) return MISSING;
  if (value < FINEST) return `under\u00a0${FINEST}`;
  return value < 10 * FINEST ? value.toFixed(3) : TWO_DIGITS.format(value);
}

export function fixed(value: Figure, decimals: number): string {
  return isKnown(value) ? (+value.toFixed(decimals) + 0).toFixed(decimals) : MISSING;
}

export function pixels(value: Figure): string {
  return `${rough(value)}\u00a0px`;
}

/** For a sentence such as "Stars land within 0.001 px". */
export function within(value: number): string {
  return `within ${pixels(Math.max(value, FINEST))}`;
}

export function duration(seconds: number): string {
  const minutes = Math.round(seconds / 60);
  if (seconds < 120) return `${seconds < 10 ? Number(seconds.toPrecision(2)) : Math.round(seconds)} s`;
  if (minutes < 60) return `${minutes} min`;
  return `${Math.floor(minutes / 60)} h${minutes % 60 > 0 ? ` ${minutes % 60} min` : ''}`;
}

export function percent(share: Figure): string {
  if (isKnown(share) && share > 0 && share < 0.005) return 'under 1%';
  return isKnown(share) ? `${Math.round(100 * share)}%` : MISSING;
}

/** For a share that is mostly far under 1%. */
export function smallPercent(share: Figure): string {
  if (!isKnown(share) || share === 0 || share >= 0.1) return percent(share);
  return share < 1e-4 ? 'under\u00a00.01%' : `${(100 * share).toFixed(share < 0.01 ? 2 : 1)}%`;
}

export function counted(count: number, noun: string): string {
  return `${whole(count)} ${noun}${count === 1 ? '' : 's'}`;
}

/** In UTC, as headers have it. */
export function moment(time: Figure, withDate = true): string {
  const [date, clock] = isKnown(time) ? new Date(time).toISOString().split(/[T.]/) : [];
  return date ? `${withDate ? `${date} ` : ''}${clock}` : MISSING;
}

/** The value that this share of the known ones stay under. NaN if there are none. */
export function quantile(values: Iterable<Figure>, share: number): number {
  const sorted = Float64Array.from([...values].filter(isKnown)).sort();
  const place = share * (sorted.length - 1);
  return sorted[Math.floor(place)] + (place % 1) * (sorted[Math.ceil(place)] - sorted[Math.floor(place)]);
}

/** The largest of 1, 2, 5, 10, 20... or their tenths that is no more than the value. */
export function roundDown(value: number): number {
  const power = 10 ** Math.floor(Math.log10(value));
  return +(power * ([5, 2].find((step) => step * power <= value) ?? 1)).toPrecision(1);
}
