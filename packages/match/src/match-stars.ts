import { median, type Pairs, type Warp } from '@rbf/core';
import { pickPoints, spreadSubset } from '@rbf/spatial';
import { type Field, fieldOf, type Link, type StarList, varianceOf } from './field.ts';
import { growLinks, linkAll } from './grow.ts';
import type { Linker } from './linker.ts';
import { LEAST_STARS, searchForMatch } from './search.ts';
import { areUnmovedStars, CLEARLY_WIDER, findStill, type Still, stillOutranksMoving } from './still.ts';

export interface MatchOptions {
  /** At most this many pairs are kept, the brightest of every neighbourhood. Default 5000. */
  readonly maxPairs?: number;
  /**
   * A rough map from the reference to the frame, such as one chained through a frame that overlaps both. It only says
   * where to look: the stars must still prove the match.
   */
  readonly guess?: Pick<Warp, 'map'>;
}

/** Pairs from the reference (`source`) to the frame (`target`), brightest first. */
export interface Match extends Required<Pairs> {
  /** Each pair's index in the two lists. */
  readonly referenceStars: Uint32Array;
  readonly frameStars: Uint32Array;
  /** How many sources were set aside because they stayed still while the stars moved. */
  readonly still: number;
}

export type MatchFailure = 'too-few-stars' | 'no-common-stars' | 'only-still-sources';

const FAILURES: Record<MatchFailure, string> = {
  'too-few-stars': `A match needs ${LEAST_STARS} stars in each list.`,
  'no-common-stars': 'The lists share no pattern that chance could not explain.',
  'only-still-sources': 'The lists share only sources that did not move and do not look like stars.',
};

export class MatchError extends Error {
  override readonly name = 'MatchError';
  readonly code: MatchFailure;

  constructor(code: MatchFailure) {
    super(FAILURES[code]);
    this.code = code;
  }
}

/** Pairs the stars of two lists, at any rotation, scale, mirror and distortion, or throws a `MatchError`. */
export function matchStars(referenceList: StarList, frameList: StarList, options: MatchOptions = {}): Match {
  const [reference, frame] = [fieldOf(referenceList), fieldOf(frameList)];
  if (Math.min(reference.count, frame.count) < LEAST_STARS) throw new MatchError('too-few-stars');

  // Hot pixels, lamps and trees can outvote the stars, so whatever stays still is first left out.
  const still = findStill(reference, frame);
  const stillStars = [0, 1].map((side) => new Set(still?.links.map((link) => link[side])));
  const [ours, theirs] = [reference, frame].map((field, side) =>
    still ? field.where((star) => !stillStars[side].has(star)) : field,
  );
  const moving = follow(ours, theirs);

  if (moving) {
    const found = linkAll(moving).map(([star, partner]): Link => [ours.ids[star], theirs.ids[partner]]);
    if (!still) return toMatch(moving, found, 0, options);
    // Stars near a pole, or all of them under a tiny drift, seem still and yet belong to the motion.
    const carried = still.links.filter((link) => movesAlong(moving, reference, frame, link));
    const ranks = new Map(reference.ids.map((id, star) => [id, star]));
    const stayed = still.links.length - carried.length;
    const outranked =
      stayed > carried.length &&
      stillOutranksMoving(
        reference,
        [...stillStars[0]],
        found.map(([id]) => ranks.get(id) ?? 0),
      );
    if (!outranked) {
      const all = [...found, ...carried.map(([star, partner]): Link => [reference.ids[star], frame.ids[partner]])];
      return toMatch(
        moving,
        all.sort((a, b) => (ranks.get(a[0]) ?? 0) - (ranks.get(b[0]) ?? 0)),
        stayed,
        options,
      );
    }
  } else if (!still || still.links.length < LEAST_STARS) throw new MatchError('no-common-stars');
  else if (!areUnmovedStars(reference, frame, still.links)) throw new MatchError('only-still-sources');

  const unmoved = stayPut(reference, frame, still);
  return toMatch(
    unmoved,
    linkAll(unmoved).map(([star, partner]) => [reference.ids[star], frame.ids[partner]]),
    0,
    options,
  );
}

/** Finds and grows a match. If the lists are swamped by cosmic rays or smeared hot pixels, their wide sources try alone. */
function follow(reference: Field, frame: Field): Linker | undefined {
  const evidence = searchForMatch(reference, frame);
  if (evidence) return growLinks(reference, frame, evidence.start, evidence.links);
  if (!reference.list.fwhms || !frame.list.fwhms) return undefined;
  const variants = (field: Field): Field[] => {
    const size = median(field.ids.map((_, star) => field.fwhm(star)));
    return [field.where((star) => field.fwhm(star) > CLEARLY_WIDER * size), field];
  };
  const [[ourWide, ourAll], [theirWide, theirAll]] = [variants(reference), variants(frame)];
  for (const [ours, theirs] of [
    [ourWide, theirWide],
    [ourAll, theirWide],
    [ourWide, theirAll],
  ]) {
    const found = searchForMatch(ours, theirs);
    if (!found) continue;
    const links = found.links.map(([star, partner]): Link => [
      reference.ids.indexOf(ours.ids[star]),
      frame.ids.indexOf(theirs.ids[partner]),
    ]);
    return growLinks(reference, frame, found.start, links);
  }
  return undefined;
}

/** The still links, with whatever others they lead to. */
function stayPut(reference: Field, frame: Field, { links, start }: Still): Linker {
  const spread = spreadSubset(
    pickPoints(
      reference.points,
      links.map(([star]) => star),
    ),
    200,
  );
  return growLinks(
    reference,
    frame,
    start,
    Array.from(spread, (i) => links[i]),
  );
}

/** Whether a still link is where the motion of the stars would put it anyway. */
function movesAlong({ predictor }: Linker, reference: Field, frame: Field, [star, partner]: Link): boolean {
  predictor.predict(reference.points[2 * star], reference.points[2 * star + 1]);
  const square = (frame.points[2 * partner] - predictor.x) ** 2 + (frame.points[2 * partner + 1] - predictor.y) ** 2;
  const noise = reference.variance(star) + frame.variance(partner);
  return predictor.variance < 1 && square < 9 * (predictor.variance + noise);
}

/** `links` are by index in the two lists. */
function toMatch(
  { reference, frame, predictor }: Linker,
  links: Link[],
  still: number,
  { maxPairs = 5000 }: MatchOptions,
): Match {
  const kept = spreadSubset(
    pickPoints(
      reference.list.points,
      links.map(([id]) => id),
    ),
    maxPairs,
  );
  const [referenceStars, frameStars] = [0, 1].map((side) => kept.map((i) => links[i][side]));
  return {
    source: pickPoints(reference.list.points, referenceStars),
    target: pickPoints(frame.list.points, frameStars),
    variances: Float64Array.from(
      kept,
      (_, i) =>
        varianceOf(reference.list, referenceStars[i]) * predictor.scale ** 2 + varianceOf(frame.list, frameStars[i]),
    ),
    referenceStars,
    frameStars,
    still,
  };
}
