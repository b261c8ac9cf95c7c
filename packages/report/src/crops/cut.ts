import type { Image, Size } from '@rbf/core';
import type { Crop, Rival, View } from '../protocol.ts';
import { cutPatches } from './patch.ts';
import type { Site } from './sites.ts';
import { inWindow, rowsOf, type Window, windowAround } from './window.ts';

/** The two models share a patch while they put the crop within this share of its side of each other. */
const NEAR = 0.2;
/** Where the star's x and y are among a view's nodes. */
const MIDDLE_NODE = 8;

type Subject = Rival | 'reference';
type Source = 'frame' | 'reference';

/** A crop in the making, with the views that have been cut so far. */
export type Cutting = Site & Pick<Crop, Subject | 'patches'>;

/** The bands of rows that `cutFrom` looks at. */
export function rowsNeeded(source: Source, size: Size, sites: readonly Site[]): [number, number][] {
  return sites.flatMap((site) => planWindows(source, size, site).map(({ window }) => rowsOf(window)));
}

/** The views that come from the frame, or the one that comes from the reference. */
export function cutFrom(source: Source, image: Image, site: Site): Cutting {
  const plans = planWindows(source, image, site);
  const views: Partial<Record<Subject, View>> = {};
  for (const [i, { window, subjects }] of plans.entries()) {
    for (const each of subjects) views[each] = { patch: i, nodes: inWindow(site.nodes[each], window) };
  }
  const star = (views.reference ?? views.rbf)?.nodes.slice(MIDDLE_NODE) ?? [];
  const windows = plans.map(({ window }) => window);
  return { ...site, ...views, patches: cutPatches(image, windows, star) };
}

/** Completes crops with the reference's view. Most frames pick the same stars, and each is cut only once. */
export function withReference(image: Image): (crop: Cutting) => Crop {
  const done = new Map<string, Cutting>();
  return ({ place, x, y, side, misses, nodes, patches, homography, rbf }) => {
    const key = `${x} ${y} ${side}`;
    const own = done.get(key) ?? cutFrom('reference', image, { place, x, y, side, misses, nodes });
    done.set(key, own);
    const reference = own.reference && { ...own.reference, patch: patches.length };
    return { place, x, y, side, misses, patches: [...patches, ...own.patches], reference, homography, rbf };
  };
}

function planWindows(source: Source, size: Size, { nodes, side }: Site): { window: Window; subjects: Subject[] }[] {
  const areNear = nodes.rbf.every((value, i) => Math.abs(value - nodes.homography[i]) < NEAR * side);
  const rivals: Subject[][] = areNear ? [['homography', 'rbf']] : [['rbf'], ['homography']];
  const groups: Subject[][] = source === 'reference' ? [['reference']] : rivals;
  return groups.flatMap((subjects) => {
    const points = subjects.flatMap((each) => [...nodes[each]]);
    const window = windowAround(points, size);
    return window ? [{ window, subjects }] : [];
  });
}
