import type { OutputGrid } from '@rbf/resample';
import { type Coverage, coverageOf, type DitheredFrame } from './coverage.ts';

/** From sharp to safe. A drop under half a pixel sharpens little more: the camera's own pixel blurs four times as much. */
const DROPS = [0.5, 0.6, 0.7, 0.8, 0.9, 1];
/** Weights this uneven add under 1% to the noise, and about as much to the scatter of sharp stars' brightness. */
const EVEN = 0.1;
/** A mosaic's colours are uneven under whole drops too. This many times more adds about 2% to their noise. */
const NEARLY_AS_EVEN = 1.35;
/** The share of gaps that a picture hides. */
const MOST_GAPS = 0.005;
/** Well dithered frames have that few gaps at this unevenness. */
const FILLED = 0.3;
/** Undithered frames can cover their own grid evenly by symmetry. One this much finer meets them at every phase. */
const OFF_SCALE = 1.01;

export interface DropChoice {
  readonly drop: number;
  readonly warnings: readonly string[];
}

/** The drop that was asked for, or else the smallest that covers the grid evenly; and what stands in the way. */
export function chooseDrop(frames: readonly DitheredFrame[], grid: Required<OutputGrid>, wanted?: number): DropChoice {
  const coverageAt = coverageOf(frames, grid);
  const allowed = Math.max(EVEN, NEARLY_AS_EVEN * coverageAt(1).unevenness);
  const isEven = ({ unevenness, gaps }: Coverage): boolean => unevenness <= allowed && gaps <= MOST_GAPS;
  // A drop narrower than the output pixel is no sharper once deblurred, and pulls its light towards that pixel's centre.
  const drop = wanted ?? DROPS.find((each) => each * grid.scale >= 1 && isEven(coverageAt(each))) ?? 1;
  const coverage = coverageAt(drop);
  const these = frames.length === 1 ? 'One frame' : `${frames.length} frames`;
  if (coverage.gaps > MOST_GAPS) {
    const larger = DROPS.find((each) => each > drop && coverageAt(each).gaps <= MOST_GAPS);
    const cures = [larger ? `--drop ${larger}` : grid.scale > 1 && 'a smaller --scale', cureFor(frames, coverage)];
    const gaps = `${Math.max(1, Math.round(100 * coverage.gaps))}% of the ${frames[0].bayer ? 'red and blue ' : ''}pixels`;
    const problem = `${these} cannot fill the grid with drops of ${drop}: ${gaps} are noisy or interpolated.`;
    return { drop, warnings: [`${problem} It would take ${cures.filter(Boolean).join(', or ')}.`] };
  }
  if (grid.scale <= 1 || frames[0].bayer) return { drop, warnings: [] };
  const finest = coverageOf(frames, { ...grid, scale: OFF_SCALE * grid.scale })(1 / grid.scale);
  if (finest.unevenness <= 2 * FILLED) return { drop, warnings: [] };
  const problem = `${these} cannot fill a grid of scale ${grid.scale} with new detail, so the pixels are only enlarged.`;
  return { drop, warnings: [`${problem} It would take ${cureFor(frames, finest)}.`] };
}

function cureFor({ length }: readonly DitheredFrame[], { unevennessOfOne }: Coverage): string {
  const needed = Math.ceil((unevennessOfOne / FILLED) ** 2);
  return needed > length ? `about ${needed} dithered frames` : 'dithering between the frames';
}
