import type { Pairs } from '@rbf/core';
import type { QuadTable } from './quad-table.ts';
import type { Quads } from './quads.ts';

/** Two quads of one shape, and the similarity that takes the filed one to the other. */
interface Vote {
  readonly ours: number;
  readonly theirs: number;
  /** The middle of the longest side in the filed frame, and in the other. */
  readonly from: readonly [number, number];
  readonly to: readonly [number, number];
  readonly angle: number;
  readonly scale: number;
  readonly flip: number;
}

/** Stars of a filed frame (`source`) that seem to be the same as some of another (`target`). Chance can do that too. */
export interface Lead extends Pairs {
  readonly frame: number;
  /** They lie on the same pixels, so they may be hot ones. */
  readonly isStatic: boolean;
}

/** Votes agree within this angle, this share of the scale, and this share of the distance between them. */
const AGREEMENT = 0.05;
/** In pixels. */
const STATIC_SHIFT = 1.5;
/** Any quad has four. Two frames share a fifth by chance about once in three, and a sixth once in a thousand. */
const LEAST_STARS = 5;
/** Of more votes than this for one frame, an even sample is enough: most are then true. */
const MOST_VOTES = 600;
const SHARED_SCALES = { least: 1 / 4, most: 4 };

/** For each filed frame, the largest group of like quads that agree on how the two frames lie. The largest come first. */
export function findLeads(table: QuadTable, filed: readonly (Quads | undefined)[], ours: Quads): Lead[] {
  const ballots = new Map<number, Vote[]>();
  table.forEachAlike(ours, (quad, frame, theirs) => {
    const vote = voteOf(ours, quad, filed[frame] as Quads, theirs);
    if (vote.scale < SHARED_SCALES.least || vote.scale > SHARED_SCALES.most) return;
    const isStatic = Math.abs(vote.to[0] - vote.from[0]) + Math.abs(vote.to[1] - vote.from[1]) < STATIC_SHIFT;
    const key = 2 * frame + Number(isStatic);
    if (!ballots.get(key)?.push(vote)) ballots.set(key, [vote]);
  });
  const leads = [...ballots].map(([key, votes]): Lead => {
    const { corners } = filed[key >> 1] as Quads;
    const stars = new Map<number, number[]>();
    for (const vote of largestAgreement(votes)) {
      for (let k = 0; k < 8; k += 2) {
        const [a, b] = [8 * vote.theirs + k, 8 * vote.ours + k];
        stars.set(corners[a] + Math.PI * corners[a + 1], [
          corners[a],
          corners[a + 1],
          ours.corners[b],
          ours.corners[b + 1],
        ]);
      }
    }
    const [source, target] = [0, 2].map((at) =>
      Float64Array.from([...stars.values()].flatMap((star) => star.slice(at, at + 2))),
    );
    return { frame: key >> 1, isStatic: key % 2 === 1, source, target };
  });
  return leads
    .filter(({ source }) => source.length >= 2 * LEAST_STARS)
    .sort((a, b) => b.source.length - a.source.length || a.frame - b.frame);
}

function voteOf(ourQuads: Quads, ours: number, theirQuads: Quads, theirs: number): Vote {
  const [p, q, a, b] = [theirQuads.corners, ourQuads.corners, 8 * theirs, 8 * ours];
  const flip = ourQuads.mirrored[ours] === theirQuads.mirrored[theirs] ? 1 : -1;
  const [fromX, fromY] = [p[a + 2] - p[a], flip * (p[a + 3] - p[a + 1])];
  const [toX, toY] = [q[b + 2] - q[b], q[b + 3] - q[b + 1]];
  return {
    ours,
    theirs,
    from: [(p[a] + p[a + 2]) / 2, (p[a + 1] + p[a + 3]) / 2],
    to: [(q[b] + q[b + 2]) / 2, (q[b + 1] + q[b + 3]) / 2],
    angle: Math.atan2(toY * fromX - toX * fromY, toX * fromX + toY * fromY),
    scale: Math.sqrt((toX * toX + toY * toY) / (fromX * fromX + fromY * fromY)),
    flip,
  };
}

function largestAgreement(all: readonly Vote[]): Vote[] {
  const stride = Math.ceil(all.length / MOST_VOTES);
  const votes = all.filter((_, i) => i % stride === 0).sort((a, b) => a.scale - b.scale);
  const counted = new Set<Vote>();
  let best: Vote[] = [];
  for (let i = 0, first = 0; i < votes.length; i++) {
    const vote = votes[i];
    if (counted.has(vote)) continue;
    while (votes[first].scale < (1 - AGREEMENT) * vote.scale) first++;
    const group: Vote[] = [];
    for (let j = first; j < votes.length && votes[j].scale < (1 + AGREEMENT) * vote.scale; j++) {
      if (agree(vote, votes[j])) group.push(votes[j]);
    }
    if (group.length > 2) for (const each of group) counted.add(each);
    if (group.length > best.length) best = group;
  }
  return best;
}

function agree({ from, to, angle, scale, flip }: Vote, other: Vote): boolean {
  const turn = Math.abs(other.angle - angle);
  if (other.flip !== flip || Math.min(turn, 2 * Math.PI - turn) > AGREEMENT) return false;
  const [cos, sin] = [scale * Math.cos(angle), scale * Math.sin(angle)];
  const [dx, dy] = [other.from[0] - from[0], flip * (other.from[1] - from[1])];
  const miss = Math.hypot(other.to[0] - to[0] - cos * dx + sin * dy, other.to[1] - to[1] - sin * dx - cos * dy);
  return miss <= 1 + AGREEMENT * scale * Math.hypot(dx, dy);
}
