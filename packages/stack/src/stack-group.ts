import { basename } from 'node:path';
import { LEAST_TO_REJECT } from '@rbf/combine/internal';
import type { Image } from '@rbf/core';
import { describeLosses } from '@rbf/io/internal';
import type { FrameRecord, MeasuredFrame } from '@rbf/register';
import { allEnded } from '@rbf/register/internal';
import { adviceFor } from './advice.ts';
import { type CombineContext, combineGroup } from './combine/combine-group.ts';
import { type Member, weighGroup } from './combine/weigh-group.ts';
import { CometStack } from './comet/comet-stack.ts';
import { type FollowedComet, withoutLost } from './comet/follow.ts';
import { ditheredFrames } from './drizzle/dithered-frames.ts';
import type { StackOptions } from './options.ts';
import { stackMetadata, totalExposure, withoutDistortion } from './picture/header.ts';
import { previewLight } from './picture/previews.ts';
import { filesOf, writeStack } from './picture/write-stack.ts';
import type { CalibrationSet, LightGroup, PlannedLight } from './plan/types.ts';
import type { Stack, StackedLight } from './results.ts';

export interface GroupContext extends CombineContext {
  readonly records: ReadonlyMap<PlannedLight, FrameRecord>;
  readonly sets: readonly CalibrationSet[];
  readonly reference: MeasuredFrame;
  readonly followed?: FollowedComet;
}

/** Weighs, combines and writes one group of fitted lights. Undefined if none can be used, and for a shard. */
export async function stackGroup(
  group: LightGroup,
  context: GroupContext,
  options: StackOptions,
): Promise<Stack | undefined> {
  const { records, sets, reference, followed, lights, workers } = context;
  const weighed = await weighGroup(group, withoutLost(records, followed), lights, workers, options);
  context.onProgress(weighed.leftOut.length);
  if (!weighed.deepest) return undefined;
  const gain = 1 / weighed.deepest.white;

  const typical = weighed.members.toSorted((a, b) => a.adjustment.weight - b.adjustment.weight)[
    weighed.members.length >> 1
  ];
  let frame: Image | undefined;
  const onLight: CombineContext['onLight'] = async (member, light) => {
    if (options.previews && !options.shard && member === typical)
      frame = await previewLight(grid, light, gain, workers);
  };
  const { grid } = typical.record;
  const dithered = ditheredFrames(weighed.members);
  const drizzled = options.drizzle ? await workers.run('chooseDrop', dithered, grid, options.drop) : undefined;
  const drop = drizzled?.drop;
  const comet = followed && new CometStack(followed, weighed.members, workers, drop !== undefined);
  const { sums, outcomes } = await combineGroup(weighed.members, { ...context, onLight, comet }, { ...options, drop });
  const members = weighed.members.filter((member) => typeof outcomes.get(member) === 'number');
  if (options.shard || members.length === 0) return undefined;
  const unread = [...outcomes].flatMap(([{ record }, reason]) =>
    typeof reason === 'string' ? [{ name: record.name, reason }] : [],
  );
  const leftOut = [...weighed.leftOut, ...unread];

  const used = members.map(({ light }) => light);
  const rejects = options.reject !== false && members.length >= LEAST_TO_REJECT;
  const history = [
    `rbf: mean of ${members.length} frames, weighted by ${options.weight ?? 'noise'}${rejects ? ', outliers rejected' : ''}`,
    ...(drop ? [`rbf: drizzled at scale ${grid.scale} with drops of ${drop}`] : []),
    `rbf: registered to ${basename(reference.file)}`,
    ...(followed ? ['rbf: stars and a moving object combined apart'] : []),
  ];
  const header = {
    reference: typical.record.details?.straightened
      ? withoutDistortion(reference.info.metadata)
      : reference.info.metadata,
    referenceHeight: reference.info.height,
    format: options.format ?? 'fits',
  };
  // A mean of many has no use for what else one light held, so only the reference's losses are told.
  const losses = describeLosses({
    frame: { format: 'fits', sampleType: 'float32', cards: [] },
    reference: header.reference,
    grid: { ...grid, ...header },
    output: { format: header.format, sampleType: 'float32' },
  });
  const metadata = stackMetadata({
    lights: used,
    sets,
    deepest: weighed.deepest.light,
    frameScale: members.find(({ light }) => light === weighed.deepest?.light)?.record.scale ?? 1,
    ...header,
    grid,
    history,
  });
  const files = filesOf(group, options);
  if (drop) {
    const pictures = comet ? [sums, comet.stars] : [sums];
    await allEnded(pictures.flatMap((each) => each.channels.map((_, c) => workers.run('deblur', each, c, drop))));
  }
  if (files.cometFiles) await comet?.finish(sums, files.cometFiles, metadata, gain, options);
  const previews = await writeStack(
    sums,
    { files, metadata, gain, frame, spareMemory: [...lights.spareMemory][0] },
    workers,
    options,
  );
  const described = describeLights(members, outcomes);
  const fwhm = round(members.reduce((sum, { brightness }, i) => sum + brightness.fwhm * described[i].weight, 0));
  const onDrizzle = await workers.run('adviseOnDrizzle', dithered, grid, fwhm, drop !== undefined);
  return {
    ...files,
    ...{ target: group.target, filter: group.filter, frames: members.map(({ record }) => record.name), grid },
    ...(followed && { comet: followed.comet }),
    reference: reference.file,
    exposure: totalExposure(used),
    ...(drop && { drop }),
    fwhm,
    lights: described,
    leftOut,
    warnings: [
      ...(rejects || options.reject === false
        ? []
        : [`With under ${LEAST_TO_REJECT} frames, satellites and cosmic rays cannot be rejected.`]),
      ...losses,
      ...(drizzled?.warnings ?? []),
      ...onDrizzle.warnings,
    ],
    advice: [...onDrizzle.advice, ...adviceFor(members, leftOut.length, sets)],
    ...(previews && { previews: { ...previews, ...(frame && { frameName: typical.record.name }) } }),
  };
}

function describeLights(members: readonly Member[], lost: ReadonlyMap<Member, unknown>): StackedLight[] {
  const total = members.reduce((sum, { adjustment }) => sum + adjustment.weight, 0);
  return members.map((member) => {
    const { record, adjustment } = member;
    const pixels =
      record.width * record.height * ((record.grid.scale * member.size) / Math.min(record.width, record.height)) ** 2;
    return {
      name: record.name,
      weight: round(adjustment.weight / total),
      brightness: round(1 / adjustment.scales[adjustment.scales.length >> 1]),
      rejected: round(Number(lost.get(member)) / pixels),
    };
  });
}

function round(value: number): number {
  return Number(value.toPrecision(3));
}
