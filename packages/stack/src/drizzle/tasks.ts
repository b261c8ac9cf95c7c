// What worker threads do to drizzle a group's lights.
import { addDrizzledBatch, type DrizzledLayer, type Sums } from '@rbf/combine/internal';
import { drizzle, findFootprint } from '@rbf/resample';
import { type BandOptions, layerOf, type LoadedLight } from '../combine/tasks.ts';

export { adviseOnDrizzle } from './advice.ts';
export { chooseDrop } from './choose-drop.ts';
export { deblur } from './deblur.ts';

/** As `combineBand`, for lights that have their `coarseWarps`. */
export function drizzleBand(
  sums: Sums,
  lights: readonly LoadedLight[],
  rows: readonly [number, number],
  options: BandOptions,
): number[] {
  const layers = lights.map((light) => drizzledLayerOf(light, sums, options));
  return addDrizzledBatch(sums, layers, { rows, reject: options.reject });
}

export function drizzledLayerOf(light: LoadedLight, { scale = 1 }: Sums, options: BandOptions): DrizzledLayer {
  const { image, warps, coarseWarps = warps, pixelSize = 1 } = light;
  return {
    ...layerOf(light, options),
    fill: layerOf({ ...light, warps: coarseWarps }, options).fill,
    density: (scale * pixelSize) ** -2,
    drizzle: (window, into, weights) => {
      if (!findFootprint(warps[0], image, window)) return false;
      drizzle(image, warps, { drop: options.drop, window, into, weights, fill: NaN, zeroIsData: true });
      return true;
    },
  };
}
