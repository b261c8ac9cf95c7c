import { median, type Size, type Warp } from '@rbf/core';
import { toFloats, warnOfUnknown } from '@rbf/core/internal';
import { type Bounds, boundsOf, neighbourDistances, pickPoints, PointIndex } from '@rbf/spatial';
import { determinantsAt } from './folds.ts';
import { checkSize, edgeToEdge } from './grid.ts';

/** Along the longer side. Smaller folds need landmarks that are close together, and are looked for around those. */
const SAMPLES_ALONG_SIDE = 160;
/** In pixels. On a tiny image, finer samples would pile up on each other. */
const LEAST_STEP = 0.5;
/** Samples reach this many steps to each side of a crowded landmark. A step is a quarter of the way to its neighbour. */
const LOCAL_REACH = 4;
/** Folded samples no further apart than this many steps belong to one region. It takes in diagonal neighbours. */
const JOINING_STEPS = 1.5;

export interface FoldRegionOptions {
  /** The points at which the warp was pinned. The search is finer where they crowd. */
  readonly landmarks?: ArrayLike<number>;
  /** The size of the image that the warp leads into. With it, places that miss that image do not count. */
  readonly targetSize?: Size;
}

/** A connected patch in which a warp turns the image over, and the rectangle around it. */
export interface FoldRegion extends Bounds {
  /** The sample at which the fold is deepest. */
  readonly x: number;
  readonly y: number;
}

/** Where a warp folds on an image of `size`, the largest region first. Empty if it does not. */
export function findFoldRegions(warp: Warp, size: Size, options: FoldRegionOptions = {}): FoldRegion[] {
  warnOfUnknown('findFoldRegions', options, { landmarks: true, targetSize: true });
  const { landmarks = [], targetSize } = options;
  checkSize(size);
  if (targetSize) checkSize(targetSize, 'target size');
  const step = Math.max(size.width / SAMPLES_ALONG_SIDE, size.height / SAMPLES_ALONG_SIDE, LEAST_STEP);
  const even = edgeToEdge(size, step).points;
  const crowded = samplesInCrowds(toFloats(landmarks, 'landmarks'), step, size);
  const points = new Float64Array(even.length + crowded.length);
  points.set(even);
  points.set(crowded, even.length);

  const determinants = determinantsAt(warp, points);
  const mapped = targetSize && warp.map(points);
  const counted = [...determinants.keys()].filter(
    (i) => !Number.isNaN(determinants[i]) && (!mapped || isInside(mapped[2 * i], mapped[2 * i + 1], targetSize)),
  );
  // Only the even samples vote on whether the whole is mirrored, since crowds are where the folds are.
  const voters = counted.filter((i) => 2 * i < even.length);
  const sign = median(Float64Array.from(voters, (i) => determinants[i])) < 0 ? -1 : 1;
  const folded = counted.filter((i) => sign * determinants[i] <= 0);

  return connectedGroups(pickPoints(points, folded), JOINING_STEPS * step)
    .sort((first, second) => second.length - first.length)
    .map((group) => {
      const members = group.map((k) => folded[k]);
      const deepest = members.reduce((best, i) => (sign * determinants[i] < sign * determinants[best] ? i : best));
      return { x: points[2 * deepest], y: points[2 * deepest + 1], ...boundsOf(pickPoints(points, members)) };
    });
}

function isInside(x: number, y: number, { width, height }: Size): boolean {
  return x >= -0.5 && y >= -0.5 && x <= width - 0.5 && y <= height - 0.5;
}

function samplesInCrowds(landmarks: Float64Array, coarseStep: number, size: Size): number[] {
  const samples: number[] = [];
  neighbourDistances(landmarks).forEach((distance, i) => {
    const step = distance / LOCAL_REACH;
    if (step >= coarseStep) return;
    for (let row = -LOCAL_REACH; row <= LOCAL_REACH; row++) {
      for (let column = -LOCAL_REACH; column <= LOCAL_REACH; column++) {
        const [x, y] = [landmarks[2 * i] + column * step, landmarks[2 * i + 1] + row * step];
        if (isInside(x, y, size)) samples.push(x, y);
      }
    }
  });
  return samples;
}

function connectedGroups(points: Float64Array, reach: number): number[][] {
  const index = new PointIndex(points);
  const unvisited = new Set(Array.from(index.order));
  const groups: number[][] = [];
  for (const first of unvisited) {
    unvisited.delete(first);
    const group = [first];
    for (const i of group) {
      for (const near of index.within(points[2 * i], points[2 * i + 1], reach)) {
        if (unvisited.delete(near)) group.push(near);
      }
    }
    groups.push(group);
  }
  return groups;
}
