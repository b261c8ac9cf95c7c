import type { Levels } from './levels.ts';

/** A twentieth of the centre is one colour of a mosaic, or the middle of a mono flat. */
const MOST_SATURATED = 0.05;
/** In the noise of a pixel. A flat with less light than this has none to speak of. */
const LEAST_FLAT_SIGNAL = 5;
/** Of the other flats' light. A fainter one adds mostly noise, or is no flat. */
const LEAST_FLAT_SHARE = 0.1;
/** A bias drifts by this share of its level, and by this many times the noise. More than both together is light. */
const DRIFT = { share: 0.02, deviations: 2 };

function lowerMedian(values: readonly number[]): number {
  return values.toSorted((a, b) => a - b)[(values.length - 1) >> 1];
}

function drift({ level, noise }: Pick<Levels, 'level' | 'noise'>): number {
  return DRIFT.share * Math.abs(level) + DRIFT.deviations * noise;
}

/** For each flat, why it cannot be used, if it cannot. `zero` is the level without light, where that is known. */
export function judgeFlats(flats: readonly Levels[], zero: number | undefined): (string | undefined)[] {
  const signals = flats.map(({ level, overscan }) => level - (overscan ?? zero ?? 0));
  const usual = signals.toSorted((a, b) => a - b)[signals.length >> 1];
  return flats.map(({ saturated, noise }, i) => {
    if (saturated > MOST_SATURATED) return 'a flat that is saturated';
    if (!(signals[i] > LEAST_FLAT_SIGNAL * noise)) return 'a flat with no light in it';
    return signals[i] < LEAST_FLAT_SHARE * usual ? 'a flat with far less light than the others' : undefined;
  });
}

/** The same for darks or biases. */
export function judgeDarks(darks: readonly Levels[], kind: string): (string | undefined)[] {
  const zones = darks.map((dark) => dark.zones.map((zone) => zone - (dark.overscan ?? 0)));
  const usual = zones[0].map((_, zone) => lowerMedian(zones.map((each) => each[zone])));
  const limit = drift({
    level: lowerMedian(darks.map(({ level }) => level)),
    noise: lowerMedian(darks.map(({ noise }) => noise)),
  });
  return zones.map((own, i) => {
    if (Number.isNaN(darks[i].level)) return `a ${kind} with no data`;
    if (own.some((level, zone) => level - usual[zone] > limit))
      return `a ${kind} that is brighter than the others, as from a light leak`;
    // Of two frames, the brighter one is at fault.
    return own.every((level, zone) => usual[zone] - level > limit)
      ? `a ${kind} that is darker than the others`
      : undefined;
  });
}

/** Whether a master that is to be subtracted holds more than the light itself. */
export function outshines(master: Levels, light: Levels): boolean {
  const level = ((master.level - (master.overscan ?? 0)) * light.white) / master.white;
  return level - (light.level - (master.overscan === undefined ? 0 : (light.overscan ?? 0))) > 2 * drift(light);
}
