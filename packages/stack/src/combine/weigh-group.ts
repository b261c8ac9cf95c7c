import type { Adjustment } from '@rbf/combine/internal';
import { FileError } from '@rbf/io';
import type { FrameRecord, RegisteredRecord } from '@rbf/register';
import { mapLimited } from '@rbf/register/internal';
import type { Lights, Measurement } from '../lights/lights.ts';
import type { StackOptions } from '../options.ts';
import type { LightGroup, PlannedLight } from '../plan/types.ts';
import type { LeftOut } from '../results.ts';
import type { Workers } from '../workers.ts';
import type { Weighed } from './tasks.ts';

/** A light that is to go into the stack. */
export interface Member extends Omit<Weighed, 'ruined'> {
  readonly light: PlannedLight;
  readonly record: RegisteredRecord;
  readonly adjustment: Adjustment;
}

export interface WeighedGroup {
  /** In the order of time. */
  readonly members: readonly Member[];
  readonly leftOut: readonly LeftOut[];
  /** The light whose units the others are brought to, and its full scale. */
  readonly deepest?: { readonly light: PlannedLight; readonly white: number };
}

/** Decides which lights go into a stack and how much each counts, from their records and levels alone. */
export async function weighGroup(
  group: LightGroup,
  records: ReadonlyMap<PlannedLight, FrameRecord>,
  lights: Lights,
  { run, threads }: Workers,
  { weight, keepAll }: Pick<StackOptions, 'weight' | 'keepAll'>,
): Promise<WeighedGroup> {
  const reasons = new Map<PlannedLight, string>();
  const measured = await mapLimited(group.lights, threads, async (light) => {
    const record = records.get(light) as FrameRecord;
    if (record.status === 'refused') return void reasons.set(light, record.reason);
    const measurement: Measurement | string = await lights.measurementOf(light).catch(reasonOf);
    return typeof measurement === 'string' ? void reasons.set(light, measurement) : { light, record, ...measurement };
  });
  const frames = measured.filter((frame) => frame !== undefined);
  const candidates = frames.map(({ light, levels, record: { warp, ...record } }) => {
    return { levels, warp, record: { ...record, details: undefined }, exposure: light.settings.exposure };
  });
  const isMosaic = frames.some(({ record }) => record.details?.straightened);
  const weighed = frames.length > 0 ? await run('weighFrames', candidates, { weight, keepAll, isMosaic }) : [];
  const members = weighed.flatMap(({ ruined, adjustment, ...rest }, i) => {
    if (ruined) reasons.set(frames[i].light, ruined);
    return adjustment ? [{ ...rest, adjustment, light: frames[i].light, record: frames[i].record }] : [];
  });
  const leftOut = group.lights.flatMap((light) => {
    const reason = reasons.get(light);
    return reason ? [{ name: (records.get(light) as FrameRecord).name, reason }] : [];
  });
  return { members, leftOut, deepest: frames[weighed.findIndex(({ brightness }) => brightness.depth === 1)] };
}

/** A light that has become unreadable since it was fitted costs only itself. */
export function reasonOf(error: unknown): string {
  if (error instanceof FileError && error.code !== 'unwritable') return `The file ${error.reason}`;
  throw error;
}
