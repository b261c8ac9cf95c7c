import type { Pairs, Warp } from '@rbf/core';
import { warnOfUnknown } from '@rbf/core/internal';
import { pickPoints } from '@rbf/spatial';
import { fieldOf, type StarList, varianceOf } from './field.ts';
import { findSkyMotion } from './foreground/sky-motion.ts';
import { LEAST_STARS, MatchError } from './match-error.ts';
import { growPairs, pairAll } from './pairing/grow.ts';
import { type Fields, type Pair, reindex, spreadPairs, starsOf, withoutPairs } from './pairs.ts';
import { findStatic, movingWithSky, type StaticSources } from './static-sources/find-static.ts';
import { CLEARLY_WIDER, hotPixelsAmong, typicalWidth } from './static-sources/hot-pixels.ts';
import { isSkyTheStaticPart, isStaticSky } from './static-sources/static-sky.ts';

export interface MatchOptions {
  /** At most this many pairs are kept, the brightest of every neighbourhood. Default 5000. */
  readonly maxPairs?: number;
  /**
   * A rough map from the reference to the frame, such as one chained through a frame that overlaps both. It only says
   * where to look: the stars must still prove the match.
   */
  readonly guess?: Pick<Warp, 'map'>;
}

export interface SourceOptions extends MatchOptions {
  /** Whether the reference's list is known to hold stars, so that what stays on them is no lamp or hot pixel. */
  readonly referenceIsSky?: boolean;
}

/** The same sources in both lists, by their indices there. */
export interface StarIndices {
  readonly referenceStars: Uint32Array;
  readonly frameStars: Uint32Array;
}

/** Pairs from the reference (`source`) to the frame (`target`), brightest first. */
export interface Match extends Required<Pairs>, StarIndices {
  /** The sources that were set aside because they stayed still while the stars moved. */
  readonly still: StarIndices;
  /** Those set aside because they moved while the stars stayed still, as lamps do under a tracking mount. */
  readonly foreground?: StarIndices;
}

/** Pairs between the two whole lists: the stars', and those of what is not sky. */
interface Separation {
  readonly stars: readonly Pair[];
  readonly setAside: readonly Pair[];
  readonly foreground?: readonly Pair[];
  /** Frame pixels for one reference pixel. */
  readonly scale: number;
}

/** Growth from sources that did not move starts with this many of them. */
const STATIC_SEEDS = 200; // Bounds the time.

/** Pairs the stars of two lists, at any rotation, scale, mirror and distortion, or throws a `MatchError`. */
export function matchStars(referenceList: StarList, frameList: StarList, options: MatchOptions = {}): Match {
  warnOfUnknown('matchStars', options, { maxPairs: true, guess: true });
  return matchSources(referenceList, frameList, { maxPairs: options.maxPairs, guess: options.guess });
}

/** As `matchStars`, with what a session knows of the lists. */
export function matchSources(referenceList: StarList, frameList: StarList, options: SourceOptions): Match {
  const { maxPairs = 5000 } = options;
  const [reference, frame] = [fieldOf(referenceList), fieldOf(frameList)];
  if (Math.min(reference.count, frame.count) < LEAST_STARS) throw new MatchError('too-few-stars');
  const { stars, setAside, foreground, scale } = separateSky({ reference, frame }, options);

  const indices = (pairs: readonly Pair[]): StarIndices => ({
    referenceStars: new Uint32Array(pairs.map(([star]) => reference.ids[star])),
    frameStars: new Uint32Array(pairs.map(([, partner]) => frame.ids[partner])),
  });
  const { referenceStars, frameStars } = indices(spreadPairs(reference, stars, maxPairs));
  return {
    source: pickPoints(referenceList.points, referenceStars),
    target: pickPoints(frameList.points, frameStars),
    variances: new Float64Array(referenceStars).map(
      (id, i) => varianceOf(referenceList, id) * scale ** 2 + varianceOf(frameList, frameStars[i]),
    ),
    referenceStars,
    frameStars,
    still: indices(setAside),
    ...(foreground && { foreground: indices(foreground) }),
  };
}

/** Hot pixels, lamps and trees can outvote the stars, so whatever stays still is first left out. */
function separateSky(fields: Fields, { guess, referenceIsSky }: SourceOptions): Separation {
  const { reference, frame } = fields;
  const still = findStatic(reference, frame);
  const stayed = still?.pairs ?? [];
  const moving = findSkyMotion(withoutPairs(fields, stayed), guess);
  const underDrift = still && hotPixelsAmong(fields, still);
  const hot = underDrift ?? [];
  const isHot = new Set(hot);
  const rest = withoutPairs(fields, hot);
  const unmoved = reindex(
    stayed.filter((pair) => !isHot.has(pair)),
    fields,
    rest,
  );
  const staticSky = ({ start }: StaticSources, foreground?: readonly Pair[]): Separation => {
    // Growth would bend over to lamps that moved only a few pixels.
    const sky = withoutPairs(fields, [...hot, ...(foreground ?? [])]);
    const seeds = spreadPairs(sky.reference, reindex(unmoved, rest, sky), STATIC_SEEDS);
    const stars = pairAll(growPairs(sky.reference, sky.frame, start, seeds));
    return { stars: reindex(stars, sky, fields), setAside: hot, foreground, scale: 1 };
  };
  if (!moving) {
    if (!still || stayed.length < LEAST_STARS) throw new MatchError('no-common-stars');
    const isSky = (pairs: readonly Pair[]): boolean =>
      isStaticSky(rest, pairs, referenceIsSky, underDrift !== undefined);
    // After a slight turn only the middle of the sky seems still, and too few stars may be left to match by themselves.
    const grown = staticSky(still);
    if (isSky(unmoved) || isSky(reindex(grown.stars, fields, rest))) return grown;
    throw new MatchError('only-still-sources');
  }

  const moved = reindex(moving.pairs, moving.finder, fields);
  const leastWidth = typicalWidth(reference, starsOf(moved)) / CLEARLY_WIDER;
  const starlike = stayed.filter(([star]) => reference.minorFwhm(star) >= leastWidth);
  const joined = movingWithSky(moving.finder, fields, starlike);
  const setAside = stayed.filter((pair) => !joined.has(pair));
  // Of a list that is known to be stars, it is not the few that stayed.
  const isOutvoted = referenceIsSky && moved.length > stayed.length;
  if (
    still &&
    !isOutvoted &&
    setAside.length > joined.size &&
    isSkyTheStaticPart(rest, unmoved, reindex(moved, fields, rest), underDrift !== undefined)
  ) {
    return staticSky(still, moved);
  }
  return { stars: [...moved, ...joined].sort((a, b) => a[0] - b[0]), setAside, scale: moving.finder.fit.scale };
}
