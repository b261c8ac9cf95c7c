import type { StarTable } from './read.ts';

/** A field of stars in pixels is no narrower or wider than this. */
const PLAUSIBLE_EXTENT = { least: 50, most: 100_000 };
/** In pixels. Stars that lie closer than this on average could not have been told apart. */
const LEAST_SPACING = 5;
/** That of a common sensor, on which a position is good to about a tenth of a pixel. */
const USUAL_EXTENT = 4096;

/**
 * Matching judges distances in pixels. A list in another unit, by its own word or by its extent, is enlarged or shrunk
 * to the size of a sensor. `scale` is a power of two, so that dividing by it gives back the very same numbers.
 */
export function atPixelScale(stars: StarTable): { stars: StarTable; scale: number } {
  const { points, variances, fwhms, unit, width, skyCentre } = stars;
  const extent = Math.max(...[0, 1].map((axis) => span(points.filter((_, at) => at % 2 === axis))));
  const least = Math.max(PLAUSIBLE_EXTENT.least, LEAST_SPACING * Math.sqrt(points.length / 2));
  const isPlausible = !unit && extent >= least && extent <= PLAUSIBLE_EXTENT.most;
  if (isPlausible || width || skyCentre || !(extent > 0)) return { stars, scale: 1 };
  const scale = 2 ** Math.round(Math.log2(USUAL_EXTENT / extent));
  const times = (values: Float64Array, factor: number): Float64Array => values.map((value) => value * factor);
  return {
    stars: {
      ...stars,
      points: times(points, scale),
      variances: variances && times(variances, scale ** 2),
      fwhms: fwhms && times(fwhms, scale),
    },
    scale,
  };
}

function span(values: Float64Array): number {
  values.sort();
  return values[values.length - 1] - values[0];
}
