import { PointIndex } from '@rbf/spatial';

/** Neighbours' residuals that agree by this many standard deviations show a shape that the model has missed. */
export const SIGNIFICANT_AGREEMENT = 3;

/** How much the directions of neighbouring points' residuals agree, in standard deviations of pure noise. */
export function neighbourAgreement(points: Float64Array): (residuals: Float64Array) => number {
  const index = new PointIndex(points);
  const neighbours = Array.from(
    { length: points.length / 2 },
    (_, i) => index.nearest(points[2 * i], points[2 * i + 1], 2)[1],
  );
  return (residuals) => {
    let sum = 0;
    neighbours.forEach((j, i) => {
      const [ax, ay, bx, by] = [residuals[2 * i], residuals[2 * i + 1], residuals[2 * j], residuals[2 * j + 1]];
      sum += (ax * bx + ay * by) / Math.sqrt((ax * ax + ay * ay) * (bx * bx + by * by)) || 0;
    });
    // A random cosine has variance 1/2, and 62% of nearest neighbours are mutual and so counted twice.
    return sum / Math.sqrt(0.5 * 1.62 * neighbours.length) || 0;
  };
}
