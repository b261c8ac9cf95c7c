import { cardNumber, cardValue, changeNumbers } from './cards.ts';
import type { Card } from './types.ts';

/** A pixel's angle on the sky, under the names that programs give it, or by a comment such as "arcsec/pixel". */
const ANGLE_KEY = /^([XY]?PIXSCAL[E12XY]?|SECPP?IX[12]?|[XY]?SCALE|(IMG?|CCD)SCAL[E12]|ARCSECPP|CDELTM[12])$/;
const ANGLE_COMMENT = /(arc[ -]?sec(ond)?s?|asec|["″])\]? ?(\/|per) ?pix/i;
/** A pixel's size on the sensor, from which solvers work out the angle with the focal length. */
const SIZE_KEY = /^([XY]?PIX(EL)?(SZ|SIZE?)[12XY]?|CCD[XY]?PSIZ)$/;
const BINNING_KEY = /^([XY]BIN(NING)?|CCD[XY]BIN|CCDBIN[12]|BIN[XY]|BINNING|CCDSUM)$/;
/** Measurements in the frame's own pixels. */
const IN_PIXELS_KEY = /^(HF[RD]|[XY]ORGSUBF)$/;

/** Refraction and focus change the scale between the frames of one rig by less than this share. */
const SAME_SCALE = 0.005;
/** Binned pixels are at most this many times as wide as others. */
const MOST_BINNING = 8;

/** A measured ratio of two pixel sizes: exactly 1, 2 or 1/2 and so on if it is near that, and else to four digits. */
export function roundRatio(ratio: number): number {
  const exact = ratio >= 1 ? Math.round(ratio) : 1 / Math.round(1 / ratio);
  const isBinning = Math.abs(ratio / exact - 1) < SAME_SCALE && Math.max(exact, 1 / exact) <= MOST_BINNING;
  return isBinning ? exact : Number(ratio.toPrecision(4));
}

/** Then the reference's pixels are the frame's own, however a wide lens stretches the sky between the two. */
export function isSameRig(frame: readonly Card[], reference: readonly Card[]): boolean {
  const isSame = (key: string): boolean => cardNumber(frame, key) === cardNumber(reference, key);
  return (
    (cardNumber(frame, 'XPIXSZ') ?? cardNumber(frame, 'FOCALLEN')) !== undefined &&
    ['XPIXSZ', 'XBINNING', 'FOCALLEN'].every(isSame)
  );
}

/** The binning of pixels `factor` times as wide. Pixels that no binning would give count as unbinned. */
export function resizedBinning(binning: number, factor: number): number {
  return Number.isInteger(binning * factor) ? binning * factor : 1;
}

/**
 * A frame's cards for pixels `factor` times as wide as its own. Sizes on the sensor stay true to its own focal length.
 * An angle that the reference states is taken from there, and divided by `scale`.
 */
export function resizePixels(
  cards: readonly Card[],
  factor: number,
  reference: readonly Card[],
  scale: number,
): Card[] {
  const binning = cardNumber(cards, 'XBINNING') ?? 1;
  const binned = cardNumber(cards, 'XPIXSZ') ?? NaN;
  const kept = cards.filter(({ key, comment = '' }) => {
    return factor === 1 || !(IN_PIXELS_KEY.test(key) || (key === 'FWHM' && !/arcsec/i.test(comment)));
  });
  return changeNumbers(kept, (key, value, { comment = '' }) => {
    if (isAngle(key, comment)) return (cardNumber(reference, key) ?? NaN) / scale || value * factor;
    if (factor === 1) return value;
    if (BINNING_KEY.test(key)) return resizedBinning(value, factor);
    if (!SIZE_KEY.test(key)) return value;
    // INDI gives the size before binning too.
    const isUnbinned = binning > 1 && Math.abs((value * binning) / binned - 1) < SAME_SCALE;
    return isUnbinned ? (value * binning * factor) / resizedBinning(binning, factor) : value * factor;
  }).map((card) => (factor !== 1 && BINNING_KEY.test(card.key) ? resizePair(card, factor) : card));
}

function isAngle(key: string, comment: string): boolean {
  return ANGLE_KEY.test(key) ? !/\/ ?mm/i.test(comment) : ANGLE_COMMENT.test(comment) && !/^(CD|FOCAL)/.test(key);
}

/** Binning as text, such as "2x2" or "2 2". */
function resizePair(card: Card, factor: number): Card {
  const text = cardValue([card], card.key);
  if (typeof text !== 'string' || !/^\d+\D+\d+$/.test(text.trim())) return card;
  return { ...card, value: text.replace(/\d+/g, (binning) => String(resizedBinning(Number(binning), factor))) };
}
