import { PointIndex, spreadSubset } from '@rbf/spatial';
import { distance, flatPlaces, type Place, type Sighting, type SourceList } from './sightings.ts';

/** A source that keeps its place over this share of the frames is a star. One half may be all that a flip leaves of a corner. */
const STILL_SHARE = 1 / 3;
/** A source is at the same place within this many pixels, or deviations if that is more. */
const SAME_PLACE = { pixels: 0.7, deviations: 4 };
/** The search takes the cube of this number. The brightest of each neighbourhood are kept. */
const MOST_TRANSIENTS = 120;
/** A mount that follows the object keeps it still on the sensor. More such sources than this are hot pixels. */
const MOST_FOLLOWED = 2;
/** In widths of a star: what is narrower is a hot pixel, and what is wider than `diffuse` is none. */
const WIDTH = { sharp: 0.8, diffuse: 1.3 };

/**
 * Each frame's sources that are neither stars nor faults of the sensor, such as hot pixels and dust. The frames are in the
 * order of time. Those around `near` are kept however faint.
 */
export function findTransients(lists: readonly SourceList[], near?: Place): Sighting[][] {
  const onSky = pooled(lists.map(({ sources }) => flatPlaces(sources)));
  const onSensor = pooled(lists.map((list) => list.onSensor));
  const stillSpan = Math.ceil(STILL_SHARE * lists.length);
  return lists.map(({ sources, onSensor: pixels, starWidth = Infinity }) => {
    const reach = (i: number): number =>
      Math.max(SAME_PLACE.pixels, SAME_PLACE.deviations * Math.sqrt(sources[i].variance));
    const moving = [...sources.keys()].filter((i) => {
      const frames = onSky(sources[i].x, sources[i].y, reach(i));
      return Math.max(...frames) - Math.min(...frames) < stillSpan;
    });
    const fixed = new Set(
      moving.filter((i) => onSensor(pixels[2 * i], pixels[2 * i + 1], reach(i)).size > lists.length / 2),
    );
    const narrowest = starWidth * (fixed.size > MOST_FOLLOWED ? WIDTH.diffuse : WIDTH.sharp);
    const kept = moving.filter((i) => !fixed.has(i) || sources[i].fwhm > narrowest).map((i) => sources[i]);
    const brightest = Array.from(spreadSubset(flatPlaces(kept), MOST_TRANSIENTS), (i) => kept[i]);
    const nearest = near
      ? kept.sort((a, b) => distance(a, near) - distance(b, near)).slice(0, MOST_TRANSIENTS / 4)
      : [];
    return [...new Set([...brightest, ...nearest])];
  });
}

/** Tells which frames have a point near a place. */
function pooled(frames: readonly Float64Array[]): (x: number, y: number, radius: number) => Set<number> {
  const index = new PointIndex(frames.flatMap((points) => [...points]));
  const frameOf = frames.flatMap((points, frame) => Array<number>(points.length / 2).fill(frame));
  return (x, y, radius) => new Set(index.within(x, y, radius).map((point) => frameOf[point]));
}
