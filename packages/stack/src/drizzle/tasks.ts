// What worker threads do to drizzle a group's lights.
import { addDrizzledBatch, type DrizzledLayer, type Sums } from '@rbf/combine/internal';
import { drizzle, findFootprint } from '@rbf/resample';
import { type BandOptions, layerOf, type LoadedLight } from '../combine/tasks.ts';

export { chooseDrop, suggestDrizzle } from './choose-drop.ts';

/** As `combineBand`, for lights that have their `coarseWarps`. */
export function drizzleBand(
  sums: Sums,
  lights: readonly LoadedLight[],
  rows: readonly [number, number],
  options: BandOptions,
): number[] {
  const layers = lights.map((light): DrizzledLayer => {
    const { image, warps, coarseWarps = warps, pixelSize = 1 } = light;
    return {
      ...layerOf(light, options),
      fill: layerOf({ ...light, warps: coarseWarps }, options).fill,
      density: ((sums.scale ?? 1) * pixelSize) ** -2,
      drizzle(window, into, weights) {
        if (!findFootprint(warps[0], image, window)) return false;
        drizzle(image, warps, { drop: options.drop, window, into, weights, fill: NaN, zeroIsData: true });
        return true;
      },
    };
  });
  return addDrizzledBatch(sums, layers, { rows, reject: options.reject });
}
