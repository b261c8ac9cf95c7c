import { pickPoints, spreadSubset } from '@rbf/spatial';
import type { Field } from './field.ts';

/** A star of the reference and its partner in the frame, by their indices in two fields. */
export type Pair = readonly [reference: number, frame: number];

export const starsOf = (pairs: readonly Pair[]): number[] => pairs.map(([star]) => star);
export const partnersOf = (pairs: readonly Pair[]): number[] => pairs.map(([, partner]) => partner);

export interface Fields {
  readonly reference: Field;
  readonly frame: Field;
}

export function withoutPairs({ reference, frame }: Fields, pairs: readonly Pair[]): Fields {
  return { reference: reference.without(starsOf(pairs)), frame: frame.without(partnersOf(pairs)) };
}

/** At most `count` pairs, the brightest of every neighbourhood of the reference. */
export function spreadPairs({ points }: Field, pairs: readonly Pair[], count: number): readonly Pair[] {
  if (pairs.length <= count) return pairs;
  return Array.from(spreadSubset(pickPoints(points, starsOf(pairs)), count), (i) => pairs[i]);
}

/** The same pairs between other selections from the same two lists, which must hold all their stars. */
export function reindex(pairs: readonly Pair[], from: Fields, to: Fields): Pair[] {
  const [ours, theirs] = [to.reference, to.frame].map(({ ids, list }) => {
    const ranks = new Int32Array(list.points.length >> 1);
    ids.forEach((id, star) => (ranks[id] = star));
    return ranks;
  });
  return pairs.map(([star, partner]) => [ours[from.reference.ids[star]], theirs[from.frame.ids[partner]]]);
}
