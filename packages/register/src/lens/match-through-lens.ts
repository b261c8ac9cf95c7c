import { type Match, MatchError, type StarList } from '@rbf/match';
import { matchSources, type SourceOptions } from '@rbf/match/internal';
import type { Lenses } from '@rbf/quality/internal';
import { pickPoints } from '@rbf/spatial';
import { SELF_SUFFICIENT, undistorted } from './optics.ts';

/**
 * As `matchStars`, and if that finds few pairs or none, again with the distortion taken out of both lists. A handful of
 * stars can prove a match only where they fit a plain turn closely.
 */
export function matchThroughLens(reference: StarList, frame: StarList, options: SourceOptions, lenses?: Lenses): Match {
  if (!lenses?.frame || !lenses.distorted) return matchSources(reference, frame, options);
  const plain = orFailure(() => matchSources(reference, frame, options));
  if (countOf(plain) >= SELF_SUFFICIENT.pairs) return plain as Match;
  const lists = [undistorted(reference, lenses.reference), undistorted(frame, lenses.frame)];
  const ideal = orFailure(() => matchSources(lists[0], lists[1], { ...options, guess: undefined }));
  if (!(ideal instanceof MatchError) && countOf(ideal) > countOf(plain)) {
    const [source, target] = [
      pickPoints(reference.points, ideal.referenceStars),
      pickPoints(frame.points, ideal.frameStars),
    ];
    return { ...ideal, source, target };
  }
  if (plain instanceof MatchError) throw plain;
  return plain;
}

function countOf(match: Match | MatchError): number {
  return match instanceof MatchError ? 0 : match.variances.length;
}

function orFailure(match: () => Match): Match | MatchError {
  try {
    return match();
  } catch (error) {
    if (error instanceof MatchError) return error;
    throw error;
  }
}
