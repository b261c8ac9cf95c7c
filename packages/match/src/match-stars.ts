import type { Pairs, Warp } from '@rbf/core';
import { pickPoints } from '@rbf/spatial';
import { carryAlong } from './carry.ts';
import {
  type Field,
  fieldOf,
  type Link,
  relink,
  spreadLinks,
  type StarList,
  starsOf,
  varianceOf,
  withoutLinks,
} from './field.ts';
import { follow } from './follow.ts';
import { growLinks, linkAll } from './grow.ts';
import { CLEARLY_WIDER, hotPixelsAmong, typicalBreadth } from './kinds.ts';
import { LEAST_STARS, MatchError } from './match-error.ts';
import { findStill, type Still } from './still.ts';
import { areUnmovedStars, stillOutranksMoving } from './unmoved.ts';

export interface MatchOptions {
  /** At most this many pairs are kept, the brightest of every neighbourhood. Default 5000. */
  readonly maxPairs?: number;
  /**
   * A rough map from the reference to the frame, such as one chained through a frame that overlaps both. It only says
   * where to look: the stars must still prove the match.
   */
  readonly guess?: Pick<Warp, 'map'>;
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
}

/** Links between the two whole lists. */
interface Sorting {
  readonly stars: readonly Link[];
  readonly setAside: readonly Link[];
  /** Frame pixels for one reference pixel. */
  readonly scale: number;
}

/** Growth from sources that did not move starts with this many of them. */
const UNMOVED_SEEDS = 200;

/** Pairs the stars of two lists, at any rotation, scale, mirror and distortion, or throws a `MatchError`. */
export function matchStars(referenceList: StarList, frameList: StarList, options: MatchOptions = {}): Match {
  const { maxPairs = 5000, guess } = options;
  const [reference, frame] = [fieldOf(referenceList), fieldOf(frameList)];
  if (Math.min(reference.count, frame.count) < LEAST_STARS) throw new MatchError('too-few-stars');
  const { stars, setAside, scale } = sortOut(reference, frame, guess);

  const indices = (links: readonly Link[]): StarIndices => ({
    referenceStars: new Uint32Array(links.map(([star]) => reference.ids[star])),
    frameStars: new Uint32Array(links.map(([, partner]) => frame.ids[partner])),
  });
  const { referenceStars, frameStars } = indices(spreadLinks(reference, stars, maxPairs));
  return {
    source: pickPoints(referenceList.points, referenceStars),
    target: pickPoints(frameList.points, frameStars),
    variances: new Float64Array(referenceStars).map(
      (id, i) => varianceOf(referenceList, id) * scale ** 2 + varianceOf(frameList, frameStars[i]),
    ),
    referenceStars,
    frameStars,
    still: indices(setAside),
  };
}

/** Hot pixels, lamps and trees can outvote the stars, so whatever stays still is first left out. */
function sortOut(reference: Field, frame: Field, guess: MatchOptions['guess']): Sorting {
  const still = findStill(reference, frame);
  const stayed = still?.links ?? [];
  const moving = follow(withoutLinks({ reference, frame }, stayed), guess);
  if (!moving) {
    if (!still || stayed.length < LEAST_STARS) throw new MatchError('no-common-stars');
    if (!areUnmovedStars(reference, frame, stayed)) throw new MatchError('only-still-sources');
    return stayPut(reference, frame, still);
  }

  const moved = relink(moving.links, moving.linker, { reference, frame });
  const leastBreadth = typicalBreadth(reference, starsOf(moved)) / CLEARLY_WIDER;
  const starlike = stayed.filter(([star]) => reference.breadth(star) >= leastBreadth);
  const carried = carryAlong(moving.linker, reference, frame, starlike);
  const setAside = stayed.filter((link) => !carried.has(link));
  if (still && setAside.length > carried.size && stillOutranksMoving(reference, frame, stayed, moved)) {
    return stayPut(reference, frame, still);
  }
  return { stars: [...moved, ...carried].sort((a, b) => a[0] - b[0]), setAside, scale: moving.linker.predictor.scale };
}

/** The still links, with whatever others they lead to. */
function stayPut(reference: Field, frame: Field, still: Still): Sorting {
  const setAside = hotPixelsAmong(reference, frame, still);
  const rest = withoutLinks({ reference, frame }, setAside);
  const isHot = new Set(setAside);
  const links = relink(
    still.links.filter((link) => !isHot.has(link)),
    { reference, frame },
    rest,
  );
  const linker = growLinks(rest.reference, rest.frame, still.start, spreadLinks(rest.reference, links, UNMOVED_SEEDS));
  return { stars: relink(linkAll(linker), rest, { reference, frame }), setAside, scale: 1 };
}
