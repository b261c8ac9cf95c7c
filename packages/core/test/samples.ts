import { seededRandom } from '@rbf/sky';
import fc from 'fast-check';

/** Points in the unit cube, none closer than 0.3 of an even spacing, so that their systems are well conditioned. */
export function scatter(count, dimension, seed) {
  const random = seededRandom(seed);
  const gap = 0.3 / count ** (1 / dimension);
  const points = [];
  while (points.length < count) {
    const point = Array.from({ length: dimension }, () => random.uniform(0, 1));
    if (points.every((other) => other.reduce((sum, x, k) => sum + (x - point[k]) ** 2, 0) > gap * gap))
      points.push(point);
  }
  return Float64Array.from(points.flat());
}

/** Two random values at each of some scattered points. */
export function scatteredData(count, dimension, seed) {
  const random = seededRandom(seed + 1);
  const values = Float64Array.from({ length: 2 * count }, () => random.uniform(-1, 1));
  return { dimension, points: scatter(count, dimension, seed), values };
}

/** Landmarks on a picture 500 wide, moved by a turn and by up to `shift` each. */
export function landmarks(count, seed, shift = 3) {
  const random = seededRandom(seed + 1);
  const source = scatter(count, 2, seed).map((x) => 500 * x);
  const turned = source.map((x, i) => 20 + 0.99 * x + (i & 1 ? 0.1 : -0.1) * source[i ^ 1]);
  return { source, target: turned.map((x) => x + random.uniform(-shift, shift)) };
}

/** Central differences of `f`, laid out like a Jacobian: for each point and output, one entry for each coordinate. */
export function finiteDifferences(f, points, dimension, step) {
  const slopes = Array.from({ length: dimension }, (_, k) => {
    const [after, before] = [step, -step].map((by) => f(points.map((x, i) => (i % dimension === k ? x + by : x))));
    return after.map((value, i) => (value - before[i]) / (2 * step));
  });
  return Array.from(slopes[0]).flatMap((_, i) => slopes.map((along) => along[i]));
}

/** Runs a property of a seed and of a count from `min` to `max`. */
export function forSamples(min, max, property, numRuns = 6) {
  fc.assert(fc.property(fc.integer({ min, max }), fc.integer({ min: 1, max: 1e6 }), property), { seed: 1, numRuns });
}
