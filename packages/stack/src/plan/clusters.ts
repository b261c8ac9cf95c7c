import { dirname } from 'node:path';
import { median } from '@rbf/core';
import { filterKey } from './filters.ts';
import { stepsDone } from './settings.ts';
import type { SortedFrame } from './sort-files.ts';
import type { MasterPlan, NightFrame, Settings } from './types.ts';

const HOUR_MS = 3_600_000;
/** Frames stay together while the step from one to the next is no greater. A shutter that is timed by hand varies by 2%. */
const GAPS = { exposureRatio: 1.03, celsius: 2, flatHours: 4, darkHours: 30 * 24 };
/** In seconds. Shorter exposures all count as this, since they gather no dark current. */
const SHORTEST_EXPOSURE = 0.05;

export function groupBy<T>(items: readonly T[], keyOf: (item: T) => unknown): T[][] {
  const groups = new Map<string, T[]>();
  for (const item of items) {
    const key = JSON.stringify(keyOf(item) ?? null);
    if (!groups.get(key)?.push(item)) groups.set(key, [item]);
  }
  return [...groups.values()];
}

/** Divides items where their values leave a gap. Those with NaN stay together, and all keep their order. */
function splitAtGaps<T>(items: readonly T[], valueOf: (item: T) => number, gap: number): T[][] {
  const values = Float64Array.from(items, valueOf).sort();
  const starts = values.filter((value, i) => i === 0 || value - values[i - 1] > gap);
  return groupBy(items, (item) => starts.findLastIndex((start) => start <= valueOf(item)));
}

export function hoursOf({ time }: Settings): number {
  return Date.parse(time ?? '') / HOUR_MS;
}

/** Frames of one camera at one setting. */
function byCamera<T extends NightFrame>(frames: readonly T[]): T[][] {
  return groupBy(frames, (frame) => {
    const { width, height, channelCount, bayer, camera, binning, gain, offset, readoutMode } = frame.settings;
    const isFloat = frame.info.sampleType.startsWith('float');
    return [
      width,
      height,
      channelCount,
      bayer,
      camera,
      binning,
      gain?.toPrecision(3),
      offset,
      readoutMode,
      isFloat,
      stepsDone(frame),
    ];
  });
}

/** Frames that have the same dark current. */
export function byDarkCurrent<T extends NightFrame>(frames: readonly T[]): T[][] {
  const logExposure = ({ settings }: T): number => Math.log(Math.max(SHORTEST_EXPOSURE, settings.exposure ?? NaN));
  return byCamera(frames)
    .flatMap((alike) => splitAtGaps(alike, logExposure, Math.log(GAPS.exposureRatio)))
    .flatMap((alike) => splitAtGaps(alike, ({ settings }) => settings.temperature ?? NaN, GAPS.celsius));
}

/** Those of the first frame, with the median exposure, temperature and time. */
export function usualSettings(frames: readonly NightFrame[]): Settings {
  const middle = (valueOf: (settings: Settings) => number | undefined): number | undefined => {
    const values = frames.map(({ settings }) => valueOf(settings) ?? NaN).filter(Number.isFinite);
    return values.length > 0 ? median(values) : undefined;
  };
  const hours = middle(hoursOf);
  return {
    ...frames[0].settings,
    exposure: middle(({ exposure }) => exposure),
    temperature: middle(({ temperature }) => temperature),
    time: hours === undefined ? undefined : new Date(Math.round(hours * HOUR_MS)).toISOString(),
  };
}

/** The masters that the calibration frames can make, and those that are ready. */
export function possibleMasters(frames: readonly SortedFrame[]): MasterPlan[] {
  const byTime = (hours: number) => (alike: SortedFrame[]) =>
    splitAtGaps(alike, ({ settings }) => hoursOf(settings), hours);
  const calibration = frames.filter(({ kind }) => kind !== 'light');
  return groupBy(calibration, ({ kind, given, master, file }) => [kind, given, master && file])
    .flatMap((alike) => {
      // The exposure of a bias means nothing, and some programs write that of the lights.
      if (alike[0].kind === 'bias') return byCamera(alike).flatMap(byTime(GAPS.darkHours));
      if (alike[0].kind !== 'flat') return byDarkCurrent(alike).flatMap(byTime(GAPS.darkHours));
      // Dust moves, so flats belong to one session. Their exposures may differ.
      const sessions = groupBy(alike, ({ file, settings }) => [dirname(file), filterKey(settings.filter)]);
      return sessions.flatMap(byCamera).flatMap(byTime(GAPS.flatHours));
    })
    .map((alike) => ({
      kind: alike[0].kind as MasterPlan['kind'],
      frames: alike.map(nightFrame),
      ready: alike[0].master && alike.length === 1,
      given: alike[0].given,
      settings: usualSettings(alike),
    }));
}

export function nightFrame({ file, frameIndex, info, settings }: NightFrame): NightFrame {
  return { file, ...(frameIndex !== undefined && { frameIndex }), info, settings };
}
