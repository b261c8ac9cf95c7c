import { type Comet, type FrameRecord, Refusal } from '@rbf/register';
import { runComet, type Shift, shiftOrRefusal } from '@rbf/register/internal';
import { sessionOptions, type StackOptions } from '../options.ts';
import type { PlannedLight } from '../plan/types.ts';

/** A moving object, and how far it has moved in each light, or why that is not known. */
export interface FollowedComet {
  readonly comet: Comet;
  readonly shifts: ReadonlyMap<PlannedLight, Shift | Refusal>;
}

/** Finds the object among one target's fitted lights, if the options ask for one. A shard leaves that to the last run. */
export async function followComet(
  session: Parameters<typeof runComet>[0],
  lights: readonly PlannedLight[],
  records: ReadonlyMap<PlannedLight, FrameRecord>,
  options: StackOptions,
): Promise<FollowedComet | undefined> {
  const { comet, onComet, shard } = options;
  if (!comet || shard) return undefined;
  const fitted = lights.map((light) => records.get(light) as FrameRecord);
  const track = await runComet(session, fitted, { ...sessionOptions(options), comet, onComet });
  return { comet: track.comet, shifts: new Map(lights.map((light, i) => [light, shiftOrRefusal(track, i)])) };
}

/** The records, with a refusal for each light in which the object cannot be placed. */
export function withoutLost(
  records: ReadonlyMap<PlannedLight, FrameRecord>,
  followed?: FollowedComet,
): Map<PlannedLight, FrameRecord> {
  return new Map(
    [...records].map(([light, record]) => {
      const shift = followed?.shifts.get(light);
      if (!(shift instanceof Refusal) || record.status === 'refused') return [light, record];
      return [light, { ...record, status: 'refused', code: shift.code, reason: shift.message }];
    }),
  );
}
