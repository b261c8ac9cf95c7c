import { fitLandmarks, type Overlap, type Warp } from '@rbf/core';
import { type Bounds, boundsOf, pickPoints } from '@rbf/spatial';
import { type Field, fieldOf, type StarList } from '../field.ts';
import { MatchError } from '../match-error.ts';
import { type MatchOptions, matchStars } from '../match-stars.ts';
import { type Quads, quadsOf, QuadTable } from './quads.ts';
import { findLeads, type Lead } from './votes.ts';

/** Quads are made of the brightest so many stars: the few serve a cloudy frame, and the many a thin overlap. */
const DEPTHS = [150, 1000];
/** A frame with this share of its stars within another's adds no sky, so later frames need not be compared with it. */
const SAME_FIELD = 0.75;
/** A frame's search ends after so many overlaps, or so many false leads. That bounds its time. */
const MOST = { overlaps: 8, failures: 2 };
/** Lists are cut to the overlap that a lead suggests, and this share of the frame's size more. */
const MARGIN = 0.03;
/** A lead was picked for its few stars, so they prove nothing. It must lead to so many pairs, and this share more. */
const PROOF = { pairs: 5, share: 0.15 };

/**
 * Finds which frames share stars, with nothing known of where they point, in a time that grows about as their number.
 * It gives enough overlaps to place the frames, not all: one that repeats another's field is joined to that one alone.
 * The first list is taken first, and then the longer ones.
 */
export function findOverlaps(lists: readonly StarList[]): Overlap[] {
  const order = [...lists.keys()].slice(1).sort((a, b) => lists[b].points.length - lists[a].points.length || a - b);
  const fields = lists.map(fieldOf);
  const table = new QuadTable();
  const filed: (Quads | undefined)[] = [];
  const overlaps: Overlap[] = [];
  for (const second of lists.length > 0 ? [0, ...order] : []) {
    const field = fields[second];
    const quads = quadsOf([...new Set(DEPTHS.map((depth) => field.brightest(depth)))].map(({ points }) => points));
    const leads = findLeads(table, filed, quads);
    const firstStatic = leads.find(({ isStatic }) => isStatic);
    let [found, failures, isNew] = [0, 0, true];
    for (const lead of leads.filter((each) => !each.isStatic || each === firstStatic)) {
      if (!isNew || found === MOST.overlaps || failures === MOST.failures) break;
      const pairs = followLead(lead, fields[lead.frame], field);
      if (!pairs) failures++;
      else {
        overlaps.push({ first: lead.frame, second, ...pairs });
        found++;
        isNew = within(field.points, boundsOf(pairs.target), MARGIN).length < SAME_FIELD * field.count;
      }
    }
    if (isNew) table.add(second, (filed[second] = quads));
  }
  return overlaps;
}

function followLead(lead: Lead, first: Field, second: Field): Omit<Overlap, 'first' | 'second'> | undefined {
  const guess: Warp = fitLandmarks({ source: lead.source, target: lead.target }, { model: 'similarity' });
  const [landed, returned] = [guess.map(first.points), guess.inverse(second.points)];
  const shared = Math.min(within(landed, second.bounds, 0).length, within(returned, first.bounds, 0).length);
  const ours = partOf(first, within(landed, second.bounds, MARGIN));
  const theirs = partOf(second, within(returned, first.bounds, MARGIN));
  const pairs = sharedStars(ours, theirs, lead.isStatic ? {} : { guess });
  return pairs && pairs.variances.length >= PROOF.pairs + PROOF.share * shared ? pairs : undefined;
}

/** The pairs of `matchStars`, or undefined if there is no match. */
function sharedStars(
  first: StarList,
  second: StarList,
  options: MatchOptions = {},
): Omit<Overlap, 'first' | 'second'> | undefined {
  try {
    const { source, target, variances } = matchStars(first, second, options);
    return { source, target, variances };
  } catch (error) {
    if (error instanceof MatchError) return undefined;
    throw error;
  }
}

/** The indices of the points inside some bounds, which are widened by a share of their size. */
function within(points: Float64Array, { left, top, right, bottom }: Bounds, share: number): number[] {
  const margin = share * Math.max(right - left, bottom - top);
  const inside: number[] = [];
  for (let i = 0; i < points.length; i += 2) {
    const [x, y] = [points[i], points[i + 1]];
    if (x >= left - margin && x <= right + margin && y >= top - margin && y <= bottom + margin) inside.push(i / 2);
  }
  return inside;
}

/** Brightest first, and with no size, so that the stars' density is taken over their own extent. */
function partOf({ list, ids }: Field, stars: readonly number[]): StarList {
  const chosen = stars.map((star) => ids[star]);
  const pick = (values?: ArrayLike<number>): Float64Array | undefined =>
    values && Float64Array.from(chosen, (id) => values[id]);
  const { points, variances, fwhms, roundnesses } = list;
  return {
    points: pickPoints(points, chosen),
    variances: pick(variances),
    fwhms: pick(fwhms),
    roundnesses: pick(roundnesses),
  };
}
