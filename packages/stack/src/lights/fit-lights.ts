import { FileError } from '@rbf/io';
import { exposureTime } from '@rbf/io/internal';
import type { FrameRecord, MeasuredFrame, SessionEvent } from '@rbf/register';
import {
  type Engine,
  fitAndRender,
  identityOf,
  type Plan,
  planOutputs,
  resolveAddress,
  runSurvey,
} from '@rbf/register/internal';
import { followComet, type FollowedComet } from '../comet/follow.ts';
import { sessionOptions, type StackOptions } from '../options.ts';
import { groupBy } from '../plan/clusters.ts';
import type { LightGroup, NightPlan, PlannedLight } from '../plan/types.ts';

/** The groups of one target, which share a reference. */
export interface FittedTarget {
  readonly groups: readonly LightGroup[];
  /** Or why there is none. */
  readonly reference: MeasuredFrame | FileError;
  readonly followed?: FollowedComet;
}

export interface FittedNight {
  readonly targets: readonly FittedTarget[];
  /** Those that this run has made or checked. */
  readonly own: readonly FrameRecord[];
  /** With those that other shards had left at the start. */
  readonly records: ReadonlyMap<PlannedLight, FrameRecord>;
  /** Whether every light had a record at the start. */
  readonly wasFitted: boolean;
  /** The records in the output folder of frames that are no lights of this night. */
  readonly leftOver: readonly FrameRecord[];
  readonly warnings: readonly string[];
}

/** Runs register's stages on each target's lights, which leaves a record of each in the output folder. */
export async function fitLights(night: NightPlan, engine: Engine, options: StackOptions): Promise<FittedNight> {
  const targets = groupBy(night.groups, ({ grid }) => grid);
  // Lights with the same masters follow each other, so that those are loaded once.
  const lights = targets.flatMap((groups) => groups.flatMap((group) => group.lights).sort((a, b) => a.set - b.set));
  const listed = lights.map(({ file, frameIndex, info }) => {
    return { file, frameIndex, info, width: info.width, time: exposureTime(info.metadata.cards) };
  });
  const given = options.reference === undefined ? undefined : resolveAddress(options.reference);
  const helpers = [options.mask, given?.file].filter((file) => file !== undefined);
  const plan = await planOutputs(listed, helpers, sessionOptions(options));
  const holder =
    given &&
    targets.find((groups) =>
      groups.some((group) => group.lights.some((light) => identityOf(light) === identityOf(given))),
    );
  if (given && !holder && targets.length > 1) {
    throw new FileError(
      given.file,
      'unsupported',
      'is not among the lights, and the night has several targets. Choose one of its lights as the reference, or stack one target.',
    );
  }

  const records = new Map(
    lights.flatMap((light, i) =>
      plan.earlier.has(plan.names[i]) ? [[light, plan.earlier.get(plan.names[i]) as FrameRecord]] : [],
    ),
  );
  const wasFitted = records.size === lights.length;
  const onEvent = progressOf(
    options,
    options.framing && options.framing !== 'reference' ? lights.length : plan.own.length,
  );
  const [own, fitted] = [[] as FrameRecord[], [] as FittedTarget[]];
  const warnings: string[] = [];
  let start = 0;
  for (const groups of targets) {
    const count = groups.reduce((sum, group) => sum + group.lights.length, 0);
    const part = slice(plan, start, count);
    const settings = {
      ...sessionOptions(options),
      reference: !holder || holder === groups ? given : undefined,
      straighten: true,
      lensName: targets.length > 1 ? groups[0].name : undefined,
      onEvent,
    };
    const surveyed = await runSurvey(engine, part, settings).catch((error: unknown) => {
      // A target that was clouded out does not cost the others.
      if (error instanceof FileError && targets.length > 1 && !settings.reference) return error;
      throw error;
    });
    let followed: FollowedComet | undefined;
    let reference = surveyed instanceof FileError ? surveyed : surveyed.survey.reference;
    if (!(surveyed instanceof FileError)) {
      options.onEvent?.({ type: 'reference', file: surveyed.survey.reference.file });
      const done = await fitAndRender({ engine, ...part, ...surveyed }, settings);
      reference = done.session.survey.reference;
      warnings.push(...done.warnings);
      for (const [place, { record }] of done.results.entries()) {
        own.push(record);
        records.set(lights[start + part.own[place]], record);
      }
      followed = await followComet(done.session, lights.slice(start, start + count), records, options);
    }
    fitted.push({ groups, followed, reference });
    start += count;
  }
  const names = new Set(plan.names);
  const leftOver = [...plan.earlier.values()].filter(({ name }) => !names.has(name));
  return { targets: fitted, own, records, leftOver, wasFitted, warnings };
}

function slice({ frames, names, own, earlier }: Plan, start: number, count: number): Plan {
  const inside = own.map((index) => index - start).filter((index) => index >= 0 && index < count);
  return { frames: frames.slice(start, start + count), names: names.slice(start, start + count), own: inside, earlier };
}

/** With a framing that needs every warp, a frame is first `fitted` and then `finished`. The work is in the first. */
function progressOf({ onEvent }: StackOptions, total: number): (event: SessionEvent) => void {
  const seen = new Set<string>();
  return (event) => {
    if (!('record' in event)) return;
    const { record, resumed } = event;
    if (!seen.has(record.name)) onEvent?.({ type: 'progress', step: 'fit', done: seen.add(record.name).size, total });
    if (event.type === 'finished') onEvent?.({ type: 'fitted', record, resumed });
  };
}
