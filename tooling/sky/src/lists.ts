import { isInside } from './camera.ts';
import { type Random, seededRandom } from './random.ts';
import { type Scene, simulateScene } from './scene.ts';
import type { Shot } from './shot.ts';

/** What a detector would find in a shot, made without drawing it. */
export interface SimulatedList {
  readonly width: number;
  readonly height: number;
  readonly points: Float64Array;
  readonly fluxes: Float64Array;
  readonly variances: Float64Array;
}

export interface ListPair {
  readonly reference: SimulatedList;
  readonly frame: SimulatedList;
  readonly scene: Scene;
}

const SENSOR = { width: 3000, height: 2000 };
/** In pixels: the error of the faintest star's centroid, and of the brightest. */
const FAINT_ERROR = 0.25;
const BRIGHT_ERROR = 0.01;
const FAINTEST = 1000;

/** Lists of different parts of the sky, of 4 to 20,000 stars, with a dense cluster in some. */
export function unrelatedLists(seed: number): ListPair {
  const random = seededRandom(seed, 10);
  const stars = logUniform(random, 4, 20000);
  const shots = [{}, { otherTarget: true, fieldOfView: 2 * logUniform(random, 0.5, 2) }];
  const scene = simulateScene({ seed, stars, faintest: FAINTEST, common: SENSOR, shots });
  const [reference, frame] = [0, 1].map((shot) => listStars(scene, shot, random));
  // Two clusters laid on each other give far more near misses than their fields' mean density would.
  if (seed % 3 === 0) for (const list of [reference, frame]) gatherCluster(list, random);
  return { reference, frame, scene };
}

/** Lists of one part of the sky, of 20 to 3,000 stars, through any lens, at any turn, overlapping by half or more. */
export function relatedLists(seed: number): ListPair {
  const random = seededRandom(seed, 11);
  const stars = logUniform(random, 20, 3000);
  // Few stars cannot show a strong distortion, and a wide lens never has few.
  const fieldOfView = logUniform(random, 0.5, stars > 300 ? 120 : 5);
  const distortion = stars > 60 ? 0.01 * random.normal() : 0;
  const common = { ...SENSOR, fieldOfView, fisheye: fieldOfView > 80, distortion, decentre: random.uniform(0, 0.1) };
  const moved: Partial<Shot> = {
    pan: [0.08 * fieldOfView * random.normal(), 0.05 * fieldOfView * random.normal()],
    roll: [0, 180, random.uniform(0, 360)][seed % 3] + random.normal(),
    mirrored: seed % 5 === 0,
    transparency: random.uniform(0.5, 1),
    filterScatter: random.uniform(0, 0.4),
  };
  const scene = simulateScene({ seed, stars, faintest: FAINTEST, common, shots: [{}, moved] });
  return { reference: listStars(scene, 0, random), frame: listStars(scene, 1, random), scene };
}

/** A twentieth of the stars are missed, and as many are false. The stated variances are off by a common factor. */
function listStars(scene: Scene, shot: number, random: Random): SimulatedList {
  const { points, fluxes } = scene.stars(shot);
  const misjudged = logUniform(random, 0.6, 1.6);
  const found: number[][] = [];
  fluxes.forEach((flux, i) => {
    let [x, y] = [points[2 * i], points[2 * i + 1]];
    if (flux < FAINTEST || !isInside(scene.shots[shot], x, y)) return;
    if (random.uniform() < 0.05) [x, y] = [random.uniform(0, SENSOR.width), random.uniform(0, SENSOR.height)];
    const error = Math.hypot((FAINT_ERROR * FAINTEST) / flux, BRIGHT_ERROR);
    found.push([x + error * random.normal(), y + error * random.normal(), flux, misjudged * error ** 2]);
  });
  return {
    ...SENSOR,
    points: Float64Array.from(found.flatMap(([x, y]) => [x, y])),
    fluxes: Float64Array.from(found, (star) => star[2]),
    variances: Float64Array.from(found, (star) => star[3]),
  };
}

function gatherCluster({ points, width, height }: SimulatedList, random: Random): void {
  const radius = logUniform(random, 20, 200);
  for (let i = 0; i < points.length; i += 4) {
    points[i] = width / 2 + radius * random.normal();
    points[i + 1] = height / 2 + radius * random.normal();
  }
}

function logUniform(random: Random, least: number, most: number): number {
  return Math.exp(random.uniform(Math.log(least), Math.log(most)));
}
