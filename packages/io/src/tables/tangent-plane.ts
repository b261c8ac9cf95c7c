import { badTable } from './table.ts';

const RADIANS_PER_DEGREE = Math.PI / 180;
const ARCSECONDS_PER_RADIAN = 3600 / RADIANS_PER_DEGREE;
/** The plane stretches without bound towards 90 degrees from its centre. This is the cosine of 80. */
const MIN_COSINE = 0.17;

/** Right ascensions and declinations (degrees, in pairs) as arcseconds east and north of their mean direction. */
export function projectSky(sky: Float64Array): { points: Float64Array; skyCentre: [number, number] } {
  const angles = sky.map((degrees) => degrees * RADIANS_PER_DEGREE);
  let [x, y, z] = [0, 0, 0];
  for (let i = 0; i < angles.length; i += 2) {
    x += Math.cos(angles[i + 1]) * Math.cos(angles[i]);
    y += Math.cos(angles[i + 1]) * Math.sin(angles[i]);
    z += Math.sin(angles[i + 1]);
  }
  const [ra, dec] = [Math.atan2(y, x), Math.atan2(z, Math.hypot(x, y))];
  const points = new Float64Array(sky.length);
  for (let i = 0; i < angles.length; i += 2) {
    const [up, out] = [Math.sin(angles[i + 1]), Math.cos(angles[i + 1])];
    const along = out * Math.cos(angles[i] - ra);
    const cosine = Math.sin(dec) * up + Math.cos(dec) * along;
    if (cosine < MIN_COSINE)
      throw badTable('covers too much of the sky for one plane. Cut it to the field of the image.');
    points[i] = (ARCSECONDS_PER_RADIAN * out * Math.sin(angles[i] - ra)) / cosine;
    points[i + 1] = (ARCSECONDS_PER_RADIAN * (Math.cos(dec) * up - Math.sin(dec) * along)) / cosine;
  }
  return { points, skyCentre: [(ra / RADIANS_PER_DEGREE + 360) % 360, dec / RADIANS_PER_DEGREE] };
}
