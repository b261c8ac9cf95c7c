import { isInside, project } from './camera.ts';
import type { SimulatedList } from './lists.ts';
import { seededRandom } from './random.ts';
import { PLAIN_SHOT, type Shot } from './shot.ts';

export interface MosaicOptions {
  readonly seed?: number;
  readonly columns: number;
  readonly rows: number;
  /** The share of a panel's width, or height, that its neighbour shows too. Default 0.1. */
  readonly overlap?: number;
  /** In each panel. Default 1000. */
  readonly stars?: number;
  readonly common?: Partial<Shot>;
}

export interface SimulatedMosaic {
  /** Row by row. */
  readonly lists: readonly SimulatedList[];
  /** Where the stars that two panels share truly lie in the first (`source`) and in the second (`target`). */
  truth(first: number, second: number): { source: Float64Array; target: Float64Array };
}

/** In pixels: the error of the faintest star's centroid, and of the brightest. */
const ERRORS = { faint: 0.25, bright: 0.015 };
const RADIANS = Math.PI / 180;

/** The star lists of a grid of panels through one lens, each pointed and turned a little amiss. */
export function simulateMosaic({
  seed = 1,
  columns,
  rows,
  overlap = 0.1,
  stars = 1000,
  common,
}: MosaicOptions): SimulatedMosaic {
  const random = seededRandom(seed, 12);
  const camera = { ...PLAIN_SHOT, width: 3000, height: 2000, fieldOfView: 1, ...common };
  const [wide, high] = [camera.fieldOfView, (camera.fieldOfView * camera.height) / camera.width];
  const [across, down] = [wide * (1 - overlap), high * (1 - overlap)];
  const [spanX, spanY] = [(columns - 1) * across + 1.2 * wide, (rows - 1) * down + 1.2 * high];
  const fluxes = Float64Array.from(
    { length: (stars * spanX * spanY) / wide / high },
    () => (1 - random.uniform()) ** -1.3,
  );
  const sky = new Float64Array(3 * fluxes.length);
  fluxes.forEach((_, i) => {
    const [east, north] = [spanX, spanY].map((span) => span * random.uniform(-0.5, 0.5) * RADIANS);
    sky.set([Math.sin(east) * Math.cos(north), Math.sin(north), Math.cos(east) * Math.cos(north)], 3 * i);
  });

  const seen = Array.from({ length: columns * rows }, (_, panel) => {
    const amiss = (): number => 0.001 * wide * random.normal();
    const x = ((panel % columns) - (columns - 1) / 2) * across + amiss();
    const y = (Math.floor(panel / columns) - (rows - 1) / 2) * down + amiss();
    const points = project({ ...camera, pan: [x, y], roll: 0.1 * random.normal() }, sky);
    const ids = [...fluxes.keys()].filter((id) => isInside(camera, points[2 * id], points[2 * id + 1], 3));
    return new Map(ids.map((id) => [id, [points[2 * id], points[2 * id + 1]]]));
  });
  const lists = seen.map((places) => {
    const errors = Array.from(places.keys(), (id) => Math.hypot(ERRORS.faint / fluxes[id], ERRORS.bright));
    return {
      width: camera.width,
      height: camera.height,
      points: Float64Array.from([...places.values()].flat(), (value, i) => value + errors[i >> 1] * random.normal()),
      fluxes: Float64Array.from(places.keys(), (id) => fluxes[id] * (1 + (0.15 * random.normal()) / fluxes[id])),
      variances: Float64Array.from(errors, (error) => error ** 2),
    };
  });
  return {
    lists,
    truth(first, second) {
      const ids = [...seen[first].keys()].filter((id) => seen[second].has(id));
      const [source, target] = [first, second].map((panel) =>
        Float64Array.from(ids.flatMap((id) => seen[panel].get(id) ?? [])),
      );
      return { source, target };
    },
  };
}
