import type { Samples } from '@rbf/core';
import { isFloat, SAMPLE_TYPES } from './samples.ts';
import type { SampleType } from './types.ts';

/** A pixel that is fully transparent has no data. */
export function clearTransparent(colours: readonly Samples[], alpha: Samples): void {
  for (const samples of colours) for (let i = 0; i < alpha.length; i++) if (alpha[i] === 0) samples[i] = 0;
}

/** Undoes the darkening of colours that were stored multiplied by their opacity. The last channel is alpha. */
export function divideByAlpha(channels: readonly Samples[], type: SampleType): void {
  const alpha = channels[channels.length - 1];
  const { max } = SAMPLE_TYPES[type];
  for (const samples of channels.slice(0, -1)) {
    for (let i = 0; i < alpha.length; i++) {
      if (alpha[i] > 0)
        samples[i] = isFloat(type) ? samples[i] / alpha[i] : Math.min(max, Math.round((samples[i] * max) / alpha[i]));
    }
  }
}
