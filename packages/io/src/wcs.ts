import { cardValue, cardWord, changeNumbers } from './cards.ts';
import type { Card } from './types.ts';

/** Output pixel = (reference pixel - origin + 0.5) * scale - 0.5, in 0-based coordinates. */
export interface GridPlacement {
  /** The reference pixel at which the output begins. Default [0, 0]. */
  readonly origin?: readonly [number, number];
  /** Output pixels for each reference pixel. Default 1. */
  readonly scale?: number;
}

/** The heights of the reference and of the output, which world coordinates need if they count from the last row. */
export interface GridHeights {
  /** Default: that of the output over its scale. */
  readonly referenceHeight?: number;
  /** Of the output. Default: that of the reference, times the scale. */
  readonly height?: number;
}

/** PixInsight's cards count rows up from the bottom of the picture, which XISF stores last. No standard card says so. */
const FROM_LAST_ROW: Card = { key: 'WCSROWS', value: 'REVERSED', comment: 'CRPIX2 counts from the last stored row' };

/** The standard's cards, each of which may end in the letter of an alternative system, and SIP. */
const STANDARD = [
  '(WCSAXES|WCSNAME|LONPOLE|LATPOLE|RADESYS|EQUINOX)[A-Z]?',
  '(CTYPE|CUNIT|CRVAL|CRPIX|CDELT|CROTA|CNAME|CRDER|CSYER)\\d[A-Z]?',
  '(CD|PC|PV|PS)\\d_\\d+[A-Z]?',
  '(CD|PC)00\\d00\\d',
  'RADECSYS|EPOCH|PROJP\\d+|PLTSOLVD|WCSROWS',
  '(A|B|AP|BP)_(ORDER|DMAX|\\d+_\\d+)',
];
/** These point to distortion tables in extensions of the reference's file, which the output does not have. */
const LOOKUP = '(CPDIS|CQDIS|CPERR|CQERR|DP|DQ|D2IM|D2IMDIS|D2IMERR)\\d[A-Z]?|D2IMEXT|D2IMERR|AXISCORR|NPOLEXT';
/** Solutions in pixels that we cannot move to another grid: those of IRAF, DSS and PinPoint. */
const GRID_BOUND = [
  'WAT\\d_\\d+|WCSDIM|LTV\\d|LTM\\d_\\d',
  'AMD(RE)?[XY]\\d+|PPO\\d|CNPIX\\d|PLTRA[HMS]|PLTDEC(SN|[DMS])',
  'TR\\d_\\d+|IMAGE[WH]',
];
/** How the picture lies on the sky, as solvers note it. */
const POSE = 'PA|ANGLE|POSANGLE|ORIENTAT|FLIPPED';
const WCS_KEY = new RegExp(`^(${[...STANDARD, POSE, LOOKUP, ...GRID_BOUND].join('|')})$`);
const LOOKUP_KEY = new RegExp(`^(${LOOKUP})$`);
const GRID_BOUND_KEY = new RegExp(`^(${GRID_BOUND.join('|')})$`);
/** These also qualify the telescope's own RA and DEC cards. */
const EQUINOX_KEY = /^(EQUINOX|EPOCH|RADESYS|RADECSYS)$/;

export function isSolved(cards: readonly Card[]): boolean {
  return cards.some(({ key }) => /^(CRPIX[12][A-Z]?|AMDX1)$/.test(key));
}

export function withoutWcs(cards: readonly Card[]): Card[] {
  return cards.filter(({ key }) => !WCS_KEY.test(key) || EQUINOX_KEY.test(key));
}

export function hasLookupTables(cards: readonly Card[]): boolean {
  return cards.some(
    ({ key, value }) => LOOKUP_KEY.test(key) || (key.startsWith('CTYPE') && /-TAB$/.test(String(value))),
  );
}

/** Whether there is a plate solution that holds only on its own grid. */
export function hasPlateSolution(cards: readonly Card[]): boolean {
  return cards.some(({ key }) => /^(AMDX1|TR1_\d+)$/.test(key));
}

export function countsFromLastRow(cards: readonly Card[]): boolean {
  return cardWord(cards, FROM_LAST_ROW.key) === FROM_LAST_ROW.value;
}

/** The cards, marked as counting rows from the last. */
export function countingFromLastRow(cards: readonly Card[]): readonly Card[] {
  const at = cards.findIndex(({ key }) => key === 'CRPIX2');
  return at < 0 || countsFromLastRow(cards) ? cards : cards.toSpliced(at + 1, 0, FROM_LAST_ROW);
}

/** Whether ASTAP, astrometry.net, PinPoint or Siril left the solution. These count stored rows. */
export function hasSolversMark(cards: readonly Card[]): boolean {
  return ['PLTSOLVD', 'A_ORDER', 'IMAGEW'].some((key) => cardValue(cards, key) !== undefined);
}

/** The same sky, counted along the stored rows as the FITS standard has it. */
export function inStoredRows(cards: readonly Card[], height: number): readonly Card[] {
  if (!countsFromLastRow(cards)) return cards;
  const hasPc = cards.some(({ key }) => /^PC\d_\d$/.test(key));
  const diagonal: Card[] = hasPc && cardValue(cards, 'PC2_2') === undefined ? [{ key: 'PC2_2', value: 1 }] : [];
  const whole = cards.flatMap((card) => (card.key === FROM_LAST_ROW.key ? diagonal : card));
  return changeNumbers(whole, (key, value) => {
    if (key === 'CRPIX2') return height + 1 - value;
    const [, axis, power] = /^([AB])P?_\d+_(\d+)$/.exec(key) ?? [];
    const isOdd = axis ? (Number(power) % 2 === 1) !== (axis === 'B') : /^(CD|PC)\d_2$/.test(key);
    return isOdd || (key === 'CDELT2' && !hasPc) ? 0 - value : value;
  });
}

/** The frame's cards, with the reference's world coordinates in place of its own. */
export function replaceWcs(
  frame: readonly Card[],
  reference: readonly Card[],
  grid: GridPlacement & GridHeights,
): Card[] {
  if (!isSolved(reference)) return withoutWcs(frame);
  const wcs = reference.filter(({ key }) => WCS_KEY.test(key) && !LOOKUP_KEY.test(key));
  // The standard wants WCSAXES before the other cards.
  wcs.sort((a, b) => Number(b.key.startsWith('WCSAXES')) - Number(a.key.startsWith('WCSAXES')));
  return [
    ...frame.filter(({ key }) => !WCS_KEY.test(key)),
    ...moveWcs(wcs, countsFromLastRow(wcs) ? fromLastRow(grid) : grid),
  ];
}

/** The same grid, as one who counts rows from the last sees it. */
function fromLastRow({
  origin = [0, 0],
  scale = 1,
  height,
  referenceHeight,
}: GridPlacement & GridHeights): GridPlacement {
  const added = height === undefined || referenceHeight === undefined ? 0 : height / scale - referenceHeight;
  return { origin: [origin[0], 0 - origin[1] - added], scale };
}

function moveWcs(wcs: readonly Card[], { origin = [0, 0], scale = 1 }: GridPlacement): readonly Card[] {
  if (origin[0] === 0 && origin[1] === 0 && scale === 1) return wcs;
  // IRAF's TNX and ZPX keep their terms in WAT cards, in sky units, so those hold on any grid.
  const hasSkyTerms = /-(TNX|ZPX)$/.test(cardWord(wcs, 'CTYPE1'));
  const movable = wcs.filter(({ key }) => !GRID_BOUND_KEY.test(key) || (hasSkyTerms && key.startsWith('WAT')));
  return changeNumbers(withDefaults(movable), (key, value) => moveValue(key, value, origin, scale));
}

/** A missing CRPIX means 0 and a missing CDELT 1. They must be written out to be changed. */
function withDefaults(wcs: readonly Card[]): Card[] {
  const keys = new Set(wcs.map(({ key }) => key));
  const systems = new Set([...keys].flatMap((key) => /^CRPIX[12]([A-Z]?)$/.exec(key)?.[1] ?? []));
  const defaults = [...systems].flatMap((system) => {
    const hasMatrix = [...keys].some((key) => new RegExp(`^CD(\\d_\\d|00\\d00\\d)${system}$`).test(key));
    return [1, 2].flatMap((axis) => [
      { key: `CRPIX${axis}${system}`, value: 0 },
      ...(hasMatrix ? [] : [{ key: `CDELT${axis}${system}`, value: 1 }]),
    ]);
  });
  return [...wcs, ...defaults.filter(({ key }) => !keys.has(key))];
}

/** PC, CROTA and PV act after the pixel scale or commute with it, so they stay as they are. */
function moveValue(key: string, value: number, origin: readonly [number, number], scale: number): number {
  const axis = /^CRPIX([12])/.exec(key)?.[1];
  // FITS counts from 1, so the grid's corner is at 0.5.
  if (axis) return (value - 0.5 - origin[Number(axis) - 1]) * scale + 0.5;
  if (/^(CDELT[12]|CD\d_[12]|CD00\d00[12])[A-Z]?$/.test(key)) return value / scale;
  if (/^[AB]P?_DMAX$/.test(key)) return value * scale;
  // A SIP term takes pixels to a power and gives pixels.
  const powers = /^[AB]P?_(\d+)_(\d+)$/.exec(key);
  return powers ? value * scale ** (1 - Number(powers[1]) - Number(powers[2])) : value;
}
