import type { Image, Size } from '@rbf/core';
import type { Crop, Patch, Rival, View } from '../protocol.ts';
import { cutPatch } from './patch.ts';
import type { Site } from './sites.ts';
import { inWindow, rowsOf, type Window, windowAround } from './window.ts';

/** The two models share a patch while they put the crop within this share of its side of each other. */
const NEAR = 0.2;

type Subject = Rival | 'reference';
type Source = 'frame' | 'reference';

/** A crop in the making, with the views that have been cut so far. */
export type Cutting = Site & Pick<Crop, Subject | 'patches'>;

/** The bands of rows that `cutFrom` looks at. */
export function rowsNeeded(source: Source, size: Size, sites: readonly Site[]): [number, number][] {
  return sites.flatMap((site) => planWindows(source, size, site).map(({ window }) => rowsOf(window)));
}

/** Adds the views that come from the frame, or the one that comes from the reference. */
export function cutFrom(source: Source, image: Image, crop: Site & Partial<Cutting>): Cutting {
  const patches: Patch[] = [...(crop.patches ?? [])];
  const views: Partial<Record<Subject, View>> = {};
  for (const { window, subjects } of planWindows(source, image, crop)) {
    for (const each of subjects) views[each] = { patch: patches.length, nodes: inWindow(crop.nodes[each], window) };
    patches.push(cutPatch(image, window));
  }
  return { ...crop, ...views, patches };
}

export function finishCrop({ place, x, y, side, misses, patches, reference, homography, rbf }: Cutting): Crop {
  return { place, x, y, side, misses, patches, reference, homography, rbf };
}

function planWindows(source: Source, size: Size, { nodes, side }: Site): { window: Window; subjects: Subject[] }[] {
  const areNear = nodes.rbf.every((value, i) => Math.abs(value - nodes.homography[i]) < NEAR * side);
  const rivals: Subject[][] = areNear ? [['homography', 'rbf']] : [['homography'], ['rbf']];
  const groups: Subject[][] = source === 'reference' ? [['reference']] : rivals;
  return groups.flatMap((subjects) => {
    const points = subjects.flatMap((each) => [...nodes[each]]);
    const window = windowAround(points, size);
    return window ? [{ window, subjects }] : [];
  });
}
