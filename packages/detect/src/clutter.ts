import { PointIndex } from '@rbf/spatial';
import { positionsOf } from './measure.ts';
import type { Star } from './stamp.ts';

/** The noise at this share of the sources, quietest first, is the open sky's, even if most of them lie in trees. */
const QUIET_SHARE = 0.25;
/** In deviations of one sky pixel. Noise alone makes hollows of about 0.7. */
const DEEP_HOLLOW = 2.5;
/** Hollows under this share of a source's height do not disturb it. A bright star's own wings make such ones. */
const HARMLESS_HOLLOW = 0.04;
/** A source that passed by luck is known by the company of this many. */
const VOTERS = 7;

/**
 * Leaves out the glints of leaves, eaves and lit windows. A star stands on a sky that is flat or holds other stars,
 * while these have dark hollows around them. `skyLevel` is that of the whole image, summed over its channels.
 */
export function withoutClutter(stars: readonly Star[], skyLevel: number): readonly Star[] {
  const quiet = Float64Array.from(stars.map((star) => star.noise)).sort()[Math.floor(QUIET_SHARE * stars.length)];
  const onRoughGround = stars.map(({ hollows, sky }) => {
    // A bright nebula has more shot noise than the open sky.
    const noise = quiet * Math.sqrt(Math.max(1, sky / Math.max(skyLevel, 10 * quiet)));
    return hollows > DEEP_HOLLOW * noise;
  });
  const cluttered = stars.map(({ hollows, height }, i) => onRoughGround[i] && hollows > HARMLESS_HOLLOW * height);
  if (cluttered.filter(Boolean).length < VOTERS) return stars;

  const index = new PointIndex(positionsOf(stars));
  const accusations = new Uint8Array(stars.length);
  stars.forEach(({ x, y }, i) => {
    if (cluttered[i]) for (const other of index.nearest(x, y, VOTERS)) accusations[other]++;
  });
  // A cluttered source accuses itself too. A lamp among leaves is too bright for them to matter, but one witness will do.
  return stars.filter((_, i) => accusations[i] < (cluttered[i] ? 2 : onRoughGround[i] ? 1 : 3));
}
