import type { Overlap } from '@rbf/core/internal';
import { boundsOf } from '@rbf/spatial';
import { type Field, fieldOf, type StarList } from '../field.ts';
import { followLead, isPromising, MARGIN, within } from './follow-lead.ts';
import { QuadTable } from './quad-table.ts';
import { type Quads, quadsOf } from './quads.ts';
import { findLeads } from './votes.ts';

/** Quads are made of the brightest so many stars: the few serve a cloudy frame, and the many a thin overlap. */
const DEPTHS = [150, 1000];
/** A frame with this share of its stars within another's adds no sky, so later frames need not be compared with it. */
const SAME_FIELD = 0.75;
/** A frame's search ends after so many leads, overlaps, or promising leads that were false. That bounds its time. */
const MOST = { leads: 24, overlaps: 8, failures: 2 };

/**
 * Finds which frames share stars, with nothing known of where they point, in a time that grows about as their number.
 * It gives enough overlaps to place the frames, not all: one that repeats another's field is joined to that one alone.
 * The first list is taken first, and then the longer ones.
 */
export function findOverlaps(lists: readonly StarList[]): Overlap[] {
  const order = [...lists.keys()].slice(1).sort((a, b) => lists[b].points.length - lists[a].points.length || a - b);
  const fields = lists.map(fieldOf);
  const deepest = (field: Field): Field => field.brightest(Math.max(...DEPTHS));
  const table = new QuadTable();
  const filed: (Quads | undefined)[] = [];
  const overlaps: Overlap[] = [];
  for (const second of lists.length > 0 ? [0, ...order] : []) {
    const field = fields[second];
    const quads = quadsOf([...new Set(DEPTHS.map((depth) => field.brightest(depth)))].map(({ points }) => points));
    const leads = findLeads(table, filed, quads);
    const firstStatic = leads.find(({ isStatic }) => isStatic);
    let [found, failures, isNew] = [0, 0, true];
    for (const lead of leads.filter((each) => !each.isStatic || each === firstStatic).slice(0, MOST.leads)) {
      if (!isNew || found === MOST.overlaps || failures === MOST.failures) break;
      if (!isPromising(lead, deepest(fields[lead.frame]), deepest(field))) continue;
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
