// What worker threads do to part a comet from the stars. Pixels lie in shared memory.
import { addBatch, addDrizzledBatch, coarseGridOf, type Sums } from '@rbf/combine/internal';
import type { Shift } from '@rbf/register/internal';
import type { Rectangle } from '@rbf/resample';
import { type BandOptions, layerOf, type LoadedLight } from '../combine/tasks.ts';
import { drizzledLayerOf } from '../drizzle/tasks.ts';
import { type Overlay, subtractOverlay } from './overlay.ts';

export { fillHoles } from './background.ts';
export { addOverlay } from './overlay.ts';
export { cometOverlay, starOverlay } from './separate.ts';

/** A light in which output pixel p shows an overlay's p + `offset`. */
export interface OverlaidLight extends LoadedLight {
  readonly offset: Shift;
}

type Fill<Rest extends unknown[]> = (window: Rectangle, into: readonly Float32Array[], ...rest: Rest) => boolean;

/** As `combineBand` or `drizzleBand`, with the overlay taken off each light first. */
export function combineWithoutBand(
  sums: Sums,
  lights: readonly OverlaidLight[],
  overlay: Overlay,
  rows: readonly [number, number],
  options: BandOptions,
): number[] {
  const without =
    <Rest extends unknown[]>({ offset, adjustment }: OverlaidLight, fill: Fill<Rest>, zoom = 1): Fill<Rest> =>
    (window, into, ...rest) => {
      if (!fill(window, into, ...rest)) return false;
      subtractOverlay(into, window, overlay, { offset, zoom }, adjustment.scales);
      return true;
    };
  const batch = { rows, reject: options.reject };
  if (options.drop === undefined) {
    const layers = lights.map((light) => {
      const layer = layerOf(light, options);
      return { ...layer, fill: without(light, layer.fill) };
    });
    return addBatch(sums, layers, batch);
  }
  const zoom = (sums.scale ?? 1) / (coarseGridOf(sums).scale ?? 1);
  const layers = lights.map((light) => {
    const layer = drizzledLayerOf(light, sums, options);
    return { ...layer, fill: without(light, layer.fill, zoom), drizzle: without(light, layer.drizzle) };
  });
  return addDrizzledBatch(sums, layers, batch);
}
