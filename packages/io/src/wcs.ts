import { cardNumber, cardWord } from './cards.ts';
import type { Card } from './types.ts';

/** Output pixel = (reference pixel - origin + 0.5) * scale - 0.5, in 0-based coordinates. */
export interface GridPlacement {
  /** The reference pixel at which the output begins. Default [0, 0]. */
  readonly origin?: readonly [number, number];
  /** Output pixels for each reference pixel. Default 1. */
  readonly scale?: number;
}

/** The standard's cards, each of which may end in the letter of an alternative system, and SIP. */
const STANDARD = [
  '(WCSAXES|WCSNAME|LONPOLE|LATPOLE|RADESYS|EQUINOX)[A-Z]?',
  '(CTYPE|CUNIT|CRVAL|CRPIX|CDELT|CROTA|CNAME|CRDER|CSYER)\\d[A-Z]?',
  '(CD|PC|PV|PS)\\d_\\d+[A-Z]?',
  '(CD|PC)00\\d00\\d',
  'RADECSYS|EPOCH|PROJP\\d+|PLTSOLVD',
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
const WCS_KEY = new RegExp(`^(${[...STANDARD, LOOKUP, ...GRID_BOUND].join('|')})$`);
const LOOKUP_KEY = new RegExp(`^(${LOOKUP})$`);
const GRID_BOUND_KEY = new RegExp(`^(${GRID_BOUND.join('|')})$`);
/** These also qualify the telescope's own RA and DEC cards. */
const EQUINOX_KEY = /^(EQUINOX|EPOCH|RADESYS|RADECSYS)$/;

/** The frame's cards, with the reference's world coordinates in place of its own. */
export function replaceWcs(frame: readonly Card[], reference: readonly Card[], grid: GridPlacement): Card[] {
  const isSolved = reference.some(({ key }) => /^(CRPIX[12][A-Z]?|AMDX1)$/.test(key));
  if (!isSolved) return frame.filter(({ key }) => !WCS_KEY.test(key) || EQUINOX_KEY.test(key));
  const wcs = reference.filter(({ key }) => WCS_KEY.test(key) && !LOOKUP_KEY.test(key));
  // The standard wants WCSAXES before the other cards.
  wcs.sort((a, b) => Number(b.key.startsWith('WCSAXES')) - Number(a.key.startsWith('WCSAXES')));
  return [...frame.filter(({ key }) => !WCS_KEY.test(key)), ...moveWcs(wcs, grid)];
}

function moveWcs(wcs: readonly Card[], { origin = [0, 0], scale = 1 }: GridPlacement): readonly Card[] {
  if (origin[0] === 0 && origin[1] === 0 && scale === 1) return wcs;
  // IRAF's TNX and ZPX keep their terms in WAT cards, in sky units, so those hold on any grid.
  const hasSkyTerms = /-(TNX|ZPX)$/.test(cardWord(wcs, 'CTYPE1'));
  const movable = wcs.filter(({ key }) => !GRID_BOUND_KEY.test(key) || (hasSkyTerms && key.startsWith('WAT')));
  return withDefaults(movable).map((card) => {
    const value = cardNumber([card], card.key);
    const moved = value === undefined ? value : moveValue(card.key, value, origin, scale);
    return moved === value ? card : { ...card, value: moved };
  });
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
