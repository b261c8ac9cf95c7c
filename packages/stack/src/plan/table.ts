import { basename } from 'node:path';
import { groupBy } from './clusters.ts';
import type {
  CalibrationSet,
  LightGroup,
  MasterPlan,
  Plan,
  PlannedLight,
  PlanRow,
  SkippedFile,
  Subtraction,
} from './types.ts';

/** Skipped files of one sort are named up to this many. */
const MOST_NAMED = 2;

export function secondsText(seconds: number | undefined): string {
  return seconds === undefined ? 'unknown exposure' : `${Number(seconds.toPrecision(seconds < 100 ? 3 : 4))} s`;
}

export function countText(count: number, kind: string): string {
  return `${count} ${kind.replace('-', ' ')}${count === 1 ? '' : kind === 'bias' ? 'es' : 's'}`;
}

function masterText({ kind, ready, frames, settings: { exposure, temperature, filter, time } }: MasterPlan): string {
  if (ready) return basename(frames[0].file);
  const celsius = temperature !== undefined && `${Math.round(temperature) || 0} °C`;
  const facts =
    kind === 'flat'
      ? [filter, time?.slice(0, 10)]
      : kind === 'bias'
        ? []
        : [exposure !== undefined && secondsText(exposure), celsius];
  const known = facts.filter(Boolean).join(', ');
  return countText(frames.length, kind) + (known && ` (${known})`);
}

function subtractionText({ dark, bias, darkScale, levelOnly }: Subtraction): string | undefined {
  if (!dark) return bias && masterText(bias);
  if (levelOnly) return `the mean level of ${masterText(dark)}`;
  return darkScale === 1
    ? masterText(dark)
    : `${masterText(dark)} x ${darkScale}${bias ? ` with ${masterText(bias)}` : ''}`;
}

function lightsText(lights: readonly PlannedLight[]): string {
  const exposures = lights.flatMap(({ settings }) => settings.exposure ?? []).sort((a, b) => a - b);
  if (exposures.length === 0) return String(lights.length);
  const [least, most] = [exposures[0], exposures[exposures.length - 1]];
  return `${lights.length} x ${most > 1.03 * least ? `${secondsText(least)} to ` : ''}${secondsText(most)}`;
}

function setTexts(set: CalibrationSet): Pick<PlanRow, 'dark' | 'flat'> {
  const dark = [subtractionText(set), set.overscan && 'overscan'].filter(Boolean).join(', ');
  const zero = set.flat?.subtract && subtractionText(set.flat.subtract);
  return {
    dark: set.calibrated ? 'calibrated already' : dark || 'none',
    flat: set.flat ? masterText(set.flat) + (zero ? ` minus ${zero}` : '') : set.calibrated ? '' : 'none',
  };
}

/** Which calibration frames are used for which lights. */
export function planRows(groups: readonly LightGroup[], sets: readonly CalibrationSet[]): PlanRow[] {
  return groups.flatMap(({ file, lights }) =>
    groupBy(lights, ({ set }) => set).map((alike) => ({
      stack: file,
      lights: lightsText(alike),
      ...setTexts(sets[alike[0].set]),
    })),
  );
}

function skippedText(alike: readonly SkippedFile[]): string {
  const names = alike.slice(0, MOST_NAMED).map(({ file }) => basename(file));
  const more = alike.length > MOST_NAMED ? ` and ${alike.length - MOST_NAMED} more` : '';
  return `Skipped ${names.join(', ')}${more}: ${alike[0].reason}`;
}

/** A line for each reason why images are not used. */
export function skippedLines(skipped: readonly SkippedFile[]): string[] {
  const images = skipped.filter(({ kind }) => kind !== 'not-an-image');
  return groupBy(images, ({ reason }) => reason).map(skippedText);
}

/** The plan as a short table, with the images that are skipped under it. The warnings are not part of it. */
export function formatPlan(plan: Plan): string {
  const rows = [
    ['Stack', 'Lights', 'Dark or bias', 'Flat'],
    ...plan.rows.map(({ stack, lights, dark, flat }) => [stack, lights, dark, flat]),
  ];
  const widths = rows[0].map((_, column) => Math.max(...rows.map((row) => row[column].length)));
  const table = rows.map((row) =>
    row
      .map((cell, column) => cell.padEnd(widths[column]))
      .join('  ')
      .trimEnd(),
  );
  // Names and headers may hold control characters, which must not reach a terminal.
  return [...table, ...skippedLines(plan.skipped)].map((line) => line.replace(/\p{Cc}/gu, ' ')).join('\n');
}
