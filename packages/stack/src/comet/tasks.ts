// What worker threads do to part a comet from the stars. Pixels lie in shared memory.
import { addBatch, type Layer, type Sums } from '@rbf/combine/internal';
import type { Shift } from '@rbf/register/internal';
import { type BandOptions, layerOf, type LoadedLight } from '../combine/tasks.ts';
import { type Overlay, subtractOverlay } from './overlay.ts';

export { fillHoles } from './background.ts';
export { addOverlay } from './overlay.ts';
export { cometOverlay, starOverlay } from './separate.ts';

/** A light in which output pixel p shows an overlay's p + `offset`. */
export interface OverlaidLight extends LoadedLight {
  readonly offset: Shift;
}

/** As `combineBand`, with the overlay taken off each light first. */
export function combineWithoutBand(
  sums: Sums,
  lights: readonly OverlaidLight[],
  overlay: Overlay,
  rows: readonly [number, number],
  options: BandOptions,
): number[] {
  const layers = lights.map((light): Layer => {
    const layer = layerOf(light, options);
    return {
      ...layer,
      fill(window, into, ...rest) {
        if (!layer.fill(window, into, ...rest)) return false;
        subtractOverlay(into, window, overlay, light.offset, light.adjustment.scales);
        return true;
      },
    };
  });
  return addBatch(sums, layers, { rows, reject: options.reject });
}
