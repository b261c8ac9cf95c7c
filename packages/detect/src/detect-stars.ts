import type { Image } from '@rbf/core';
import { warnOfUnknown } from '@rbf/core/internal';
import { pickPoints, spreadSubset } from '@rbf/spatial';
import { isBesideBlank } from './blanks.ts';
import { catalogue } from './catalogue.ts';
import { withoutClutter } from './clutter.ts';
import { chooseWindows, measureWhole } from './measure.ts';
import { highestFirst } from './order.ts';
import type { Peak, Peaks } from './peaks.ts';
import { findRings } from './rings.ts';
import { findPeaks } from './scan.ts';
import { sampleSky } from './sky.ts';
import { Sources } from './sources.ts';
import { isSpike } from './spikes.ts';
import type { Star } from './stamp.ts';
import type { Stars } from './stars.ts';
import { withoutXTrans } from './x-trans.ts';

/** So many of the clearest sources show whether a frame's stars can be measured as peaks. */
const CLEAREST = 20;
/** A FWHM in pixels. Anything wider is found as a peak only by luck. */
const WIDEST_PEAK = 40;

export interface DetectOptions {
  /** At most this many are measured: the clearest of every neighbourhood. Default 5000. */
  readonly maxStars?: number;
  /** No stars are taken where this image is black. It is stretched to the frame's size. */
  readonly mask?: Image;
}

/** Finds the stars of an image, of any size from undersampled to defocused, and leaves out hot pixels and edges. */
export function detectStars(image: Image, options: DetectOptions = {}): Stars {
  warnOfUnknown('detectStars', options, { maxStars: true, mask: true });
  return measureStars(image, findPeaks(image), options);
}

/** The second stage of `detectStars`. */
export function measureStars(given: Image, peaks: Peaks, options: DetectOptions = {}): Stars {
  const { maxStars = 5000, mask } = options;
  const scanned = withoutXTrans(given);
  const sky = sampleSky(scanned);
  // Stars are measured alike whichever colour comes first.
  const image: Image = sky.patterned ? { ...scanned, bayer: 'RGGB' } : scanned;
  const isHidden = (place: { x: number; y: number }): boolean => mask !== undefined && isMasked(mask, image, place);
  const isFalse = (peak: Peak): boolean =>
    isHidden(peak) ||
    // Halving removes hot pixels, but in a mosaic leaves them as bright as the brightest colour.
    (peak.level <= (image.bayer ? 1 : 0) && isSpike(image, peak)) ||
    (peak.level > 0 && !sky.clipped && isBesideBlank(image, peak));
  const sources = new Sources(peaks, image, isFalse);
  const ranked = highestFirst(sources.merits).subarray(0, sources.count);
  const chosen = spreadSubset(pickPoints(sources.places, ranked), maxStars).map((rank) => ranked[rank]);
  const measured = measureWhole(image, sources, chosen.sort(), chooseWindows(image, sources, ranked));
  const rings = areMostlyLost(sources, ranked, measured) ? findRings(image, maxStars, isHidden) : undefined;
  const columns = rings ?? catalogue(withoutClutter(measured, sky.level * image.channels.length), image);
  return {
    width: image.width,
    height: image.height,
    ...columns,
    count: columns.fluxes.length + (rings ? 0 : sources.count - chosen.length),
    background: sky.level,
  };
}

/** Whether most of the clearest sources gave no star, as happens to the knots on wide rings. */
function areMostlyLost(sources: Sources, ranked: Uint32Array, measured: readonly Star[]): boolean {
  const clearest = Array.from(ranked.subarray(0, CLEAREST), (source) => sources.peak(source));
  const isFound = ({ x, y, level }: Peak): boolean =>
    measured.some(
      (star) => star.fwhm < WIDEST_PEAK && (star.x - x) ** 2 + (star.y - y) ** 2 < (star.fwhm / 2 + (2 << level)) ** 2,
    );
  return clearest.filter((peak) => peak.level > 0 && !isFound(peak)).length > clearest.length / 2;
}

function isMasked(mask: Image, { width, height }: Image, { x, y }: { x: number; y: number }): boolean {
  const at = Math.floor(((y + 0.5) / height) * mask.height) * mask.width + Math.floor(((x + 0.5) / width) * mask.width);
  return mask.channels.every((channel) => !channel[at]);
}
