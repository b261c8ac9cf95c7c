import { isInside, project, reachOf } from './camera.ts';
import { expose, type Exposure, type Sources } from './expose.ts';
import { type Random, seededRandom } from './random.ts';
import { PLAIN_SHOT, type Shot } from './shot.ts';

export interface SceneOptions {
  /** Default 1. */
  readonly seed?: number;
  /** About how many stars the first shot holds. Default 600. */
  readonly stars?: number;
  /** The total brightness of the faintest star. Default 1000, a little over the limit of detection. */
  readonly faintest?: number;
  /** What all shots share. */
  readonly common?: Partial<Shot>;
  /** How each shot differs. */
  readonly shots: readonly Partial<Shot>[];
}

export interface Scene {
  readonly shots: readonly Shot[];
  /** The picture that a shot takes. */
  expose(shot: number): Exposure;
  /** Where every star of the sky truly lies in a shot, and how bright it is there. */
  stars(shot: number): Sources;
  /** Evenly spread places on the sky that both shots see: in the first as `source`, in the second as `target`. */
  truth(first: number, second: number): { source: Float64Array; target: Float64Array };
}

/** The number of stars brighter than a flux falls with this power of it, about as in the Milky Way. */
const COUNT_SLOPE = 0.75;
const BRIGHTEST = 2e7;
const NEBULA_GLOWS = 120;
const CHECK_POINTS = 3000;
const CHECK_MARGIN = 8;

/** A seeded patch of sky and some exposures of it, whose true geometry is known. */
export function simulateScene(options: SceneOptions): Scene {
  const { seed = 1, stars: starCount = 600, faintest = 1000 } = options;
  const shots = options.shots.map((shot) => ({ ...PLAIN_SHOT, ...options.common, ...shot }));
  const reach = Math.max(...shots.map(reachOf));
  const sees = (shot: Shot, points: Float64Array, i: number): boolean =>
    isInside(shot, points[2 * i], points[2 * i + 1], CHECK_MARGIN) && points[2 * i + 1] > shot.ground * shot.height;

  const probes = project(shots[0], scatter(20000, reach, seededRandom(seed, 0)));
  const seenShare = probes.filter((_, i) => i % 2 === 0 && sees(shots[0], probes, i / 2)).length / 20000;
  const sources = (shot: Shot, count: number, kind: number, flux: (random: Random) => number): Sources => {
    const random = seededRandom(seed, kind, Number(shot.otherTarget));
    const points = project(shot, scatter(Math.round(count / seenShare), reach, random));
    return { points, fluxes: Float64Array.from({ length: points.length / 2 }, () => flux(random)) };
  };

  function stars(index: number): Sources {
    const shot = shots[index];
    const filter = seededRandom(seed, 2, index);
    return sources(shot, starCount, 1, (random) => {
      const flux = Math.min(BRIGHTEST, faintest * (1 - random.uniform()) ** (-1 / COUNT_SLOPE));
      return flux * shot.transparency * 10 ** (0.4 * shot.filterScatter * filter.normal());
    });
  }

  return {
    shots,
    stars,
    expose(index) {
      const nebulae = sources(shots[index], NEBULA_GLOWS, 3, (random) => random.uniform(0.1, 0.6));
      return expose(shots[index], stars(index), nebulae, seededRandom(seed, 4), seededRandom(seed, 5, index));
    },
    truth(first, second) {
      const [a, b] = [first, second].map((index) => sources(shots[index], CHECK_POINTS, 6, () => 0).points);
      const shared = (_: number, i: number): boolean => sees(shots[first], a, i >> 1) && sees(shots[second], b, i >> 1);
      return { source: a.filter(shared), target: b.filter(shared) };
    },
  };
}

/** Unit vectors spread evenly over the cap within `reach` radians of the z axis. */
function scatter(count: number, reach: number, random: Random): Float64Array {
  const directions = new Float64Array(3 * count);
  for (let i = 0; i < count; i++) {
    const z = random.uniform(Math.cos(reach), 1);
    const angle = random.uniform(0, 2 * Math.PI);
    directions.set([Math.sqrt(1 - z * z) * Math.cos(angle), Math.sqrt(1 - z * z) * Math.sin(angle), z], 3 * i);
  }
  return directions;
}

/** The root mean square distance between corresponding points. */
export function rmsDistance(a: Float64Array, b: Float64Array): number {
  return Math.sqrt(a.reduce((sum, value, i) => sum + (value - b[i]) ** 2, 0) / (a.length / 2));
}
