import { fitRbf, linearWarp, rbfFromJson, type Size } from '@rbf/core';
import { fitLinear } from '@rbf/core/internal';
import { pickPoints, PointIndex, spreadSubset } from '@rbf/spatial';

/** A warp in the only forms that PixInsight's drizzle knows. */
export interface Approximation {
  /** The homography that fits best, row by row. */
  readonly matrix: readonly number[];
  /** There is none if the homography is the whole warp. */
  readonly spline?: ThinPlate;
  /** The largest distance from the warp that was found, in frame pixels. */
  readonly error: number;
}

/** A point p has the normalised coordinates `scale * (p - offset)`. */
interface ThinPlate {
  readonly scale: number;
  readonly offset: readonly [x: number, y: number];
  /** Normalised: x0, y0, x1, y1, ... */
  readonly nodes: Float64Array;
  /** For x and then for y: a weight for each node, and those of 1, X and Y. */
  readonly coefficients: readonly Float64Array[];
}

/** In pixels, at the checked places. It leaves room for the places between them to stay under 0.01. */
const TOLERANCE = 0.004;
/** Places that are checked along each side. */
const PLACES_A_SIDE = 160;
const FIRST_NODES = 100;
/** Each round adds up to this share of the nodes, among those that fit worst. */
const GROWTH = 0.5;
/** As many as PixInsight's own splines have by default. */
const MOST_NODES = 4000;
/** The spline also holds this share of the frame's size beyond its edges, where a drizzle's drops still touch it. */
const MARGIN = 0.02;

/** `map` takes points of an image of size `grid` to a frame. Nodes are added where the spline fits worst, until it fits. */
export function approximateWarp(map: (points: Float64Array) => Float64Array, grid: Size, frame: Size): Approximation {
  const { source, target } = placesInFrame(map, grid, frame);
  const { matrix } = fitLinear('homography', source, target, new Float64Array(source.length / 2).fill(1));
  const linearError = largest(distances(linearWarp(matrix).map(source), target));
  if (linearError < TOLERANCE) return { matrix, error: linearError };

  const offset = [(grid.width - 1) / 2, (grid.height - 1) / 2] as const;
  const scale = 2 / Math.hypot(grid.width, grid.height);
  const places = source.map((value, i) => scale * (value - offset[i % 2]));
  for (let chosen = Array.from(spreadSubset(places, FIRST_NODES)); ;) {
    const nodes = pickPoints(places, chosen);
    const rbf = fitRbf(
      { points: nodes, values: pickPoints(target, chosen) },
      { kernel: 'thin-plate', width: 1, degree: 1 },
    );
    const errors = distances(rbf.evaluate(places), target);
    const error = largest(errors);
    if (error < TOLERANCE || chosen.length >= MOST_NODES) {
      const json = rbf.toJSON();
      const trend = rbfFromJson({ ...json, weights: json.weights.map(() => 0) }).evaluate([0, 0, 1, 0, 0, 1]);
      const coefficients = [0, 1].map((axis) => {
        const [constant, alongX, alongY] = trend.filter((_, i) => i % 2 === axis);
        const weights = json.weights.filter((_, i) => i % 2 === axis);
        return Float64Array.from([...weights, constant, alongX - constant, alongY - constant]);
      });
      return { matrix, error, spline: { scale, offset, nodes, coefficients } };
    }
    const room = Math.min(Math.ceil(GROWTH * chosen.length), MOST_NODES - chosen.length);
    chosen = [...chosen, ...worstPlaces(errors, nodes, places, room)];
  }
}

/** A lattice that is denser towards the edges, where a thin plate fits worst, less the places that miss the frame. */
function placesInFrame(
  map: (points: Float64Array) => Float64Array,
  grid: Size,
  frame: Size,
): { source: Float64Array; target: Float64Array } {
  const along = (step: number, length: number): number => {
    const share = step / (PLACES_A_SIDE - 1);
    return (length * (share + Math.sin((Math.PI * share) / 2) ** 2)) / 2 - 0.5;
  };
  const lattice = Float64Array.from({ length: 2 * PLACES_A_SIDE ** 2 }, (_, i) =>
    i % 2 ? along(Math.floor(i / 2 / PLACES_A_SIDE), grid.height) : along((i / 2) % PLACES_A_SIDE, grid.width),
  );
  const mapped = map(lattice);
  const isNear = (value: number, length: number): boolean => Math.abs((value + 0.5) / length - 0.5) < 0.5 + MARGIN;
  const kept = Array.from({ length: PLACES_A_SIDE ** 2 }, (_, i) => i).filter(
    (i) => isNear(mapped[2 * i], frame.width) && isNear(mapped[2 * i + 1], frame.height),
  );
  return { source: pickPoints(lattice, kept), target: pickPoints(mapped, kept) };
}

/** The worst place around each node, of those that are not yet good enough, worst first. */
function worstPlaces(errors: Float64Array, nodes: Float64Array, places: Float64Array, most: number): number[] {
  const tree = new PointIndex(nodes);
  const worst = new Map<number, number>();
  errors.forEach((error, place) => {
    if (error < TOLERANCE) return;
    const [node] = tree.nearest(places[2 * place], places[2 * place + 1], 1);
    if (!(errors[worst.get(node) ?? -1] > error)) worst.set(node, place);
  });
  return [...worst.values()].sort((a, b) => errors[b] - errors[a]).slice(0, most);
}

function distances(a: Float64Array, b: Float64Array): Float64Array {
  return Float64Array.from({ length: a.length / 2 }, (_, i) =>
    Math.hypot(a[2 * i] - b[2 * i], a[2 * i + 1] - b[2 * i + 1]),
  );
}

function largest(values: Float64Array): number {
  return values.reduce((most, value) => Math.max(most, value), 0);
}
