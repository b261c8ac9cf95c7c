import type { Size } from '@rbf/core';
import type { Match, StarList } from '@rbf/match';
import { PointIndex } from '@rbf/spatial';

/** Empty discs are sought around this many places along each side. */
const PLACES = 16;
/** A disc is empty if it holds no more than the odd false detection where this many stars were to be expected. */
const STRAYS = 2;
const EXPECTED = 16;
/** Most stars beyond this many may lie in one cluster, so they say nothing about the rest of the sky. */
const MOST_STARS_COUNTED = 1000;

type Region = (x: number, y: number) => boolean;

/**
 * The part of the sensor that shows no moving star in either image: the ground, a roof, or the corners around an
 * all-sky circle. No warp is right or wrong there. Cloud in only one of the two is not foreground.
 */
export function findForeground(reference: StarList, frame: StarList, { still }: Match): Region | undefined {
  const { width, height } = reference;
  if (!width || !height || width !== frame.width || height !== frame.height) return undefined;
  const inReference = starlessRegion(reference, still.referenceStars, { width, height });
  const inFrame = inReference && starlessRegion(frame, still.frameStars, { width, height });
  return inFrame && ((x, y) => inReference(x, y) && inFrame(x, y));
}

/** The union of all empty discs, which reaches right up to the last stars. */
function starlessRegion({ points }: StarList, still: Uint32Array, { width, height }: Size): Region | undefined {
  const moving = points.slice();
  for (const star of still) moving.fill(NaN, 2 * star, 2 * star + 2);
  const stars = moving.filter((value, i) => Number.isFinite(value + moving[i ^ 1]));
  if (stars.length / 2 < EXPECTED) return undefined;
  const index = new PointIndex(stars);
  const density = Math.min(stars.length / 2, MOST_STARS_COUNTED) / (width * height);

  const discs: { x: number; y: number; radius: number }[] = [];
  for (let place = 0; place < PLACES * PLACES; place++) {
    const x = (width * (place % PLACES)) / (PLACES - 1);
    const y = (height * Math.floor(place / PLACES)) / (PLACES - 1);
    const rim = index.nearest(x, y, STRAYS + 1)[STRAYS];
    const radius = Math.hypot(stars[2 * rim] - x, stars[2 * rim + 1] - y);
    const span = (centre: number, side: number): number => Math.min(radius, centre) + Math.min(radius, side - centre);
    if ((Math.PI / 4) * span(x, width) * span(y, height) * density > EXPECTED) discs.push({ x, y, radius });
  }
  if (discs.length === 0) return undefined;
  return (x, y) => discs.some((disc) => (x - disc.x) ** 2 + (y - disc.y) ** 2 < disc.radius ** 2);
}
