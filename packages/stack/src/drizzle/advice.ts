import type { OutputGrid } from '@rbf/resample';
import { chooseDrop } from './choose-drop.ts';
import type { DitheredFrame } from './coverage.ts';

/** In pixels: stars narrower than this have detail that one frame's pixels miss. A mosaic's colours each miss more. */
const UNDERSAMPLED = { plain: 2, mosaic: 2.5 };
/** Stars this many times as wide again are nearly as sharp in the usual stack: drizzle narrows them by 1 or 2%. */
const WELL_SAMPLED = 1.25;
/** The least scale that shows the detail which drizzle recovers. */
const FINE_SCALE = 2;

/** Says so if drizzle was of no use to stars this wide, or if it would show more than this stack does. */
export function adviseOnDrizzle(
  frames: readonly DitheredFrame[],
  grid: Required<OutputGrid>,
  fwhm: number,
  isDrizzled: boolean,
): { warnings: string[]; advice: string[] } {
  const limit = UNDERSAMPLED[frames[0].bayer ? 'mosaic' : 'plain'];
  const width = `${fwhm.toFixed(1)} px wide`;
  if (isDrizzled && fwhm > WELL_SAMPLED * limit) {
    const warning = `Stars are ${width}, and drizzle finds more detail only under about ${limit} px. Without --drizzle the stack is about as sharp, and less noisy.`;
    return { warnings: [warning], advice: [] };
  }
  const scale = Math.max(FINE_SCALE, grid.scale);
  const zoom = scale / grid.scale;
  const finer = { ...grid, scale, width: grid.width * zoom, height: grid.height * zoom };
  const wouldGain = fwhm < limit && (!isDrizzled || zoom > 1) && chooseDrop(frames, finer).warnings.length === 0;
  const advice = `Stars are only ${width}, and the frames are well dithered. Stack them again with --drizzle --scale ${scale} for finer detail.`;
  return { warnings: [], advice: wouldGain ? [advice] : [] };
}
