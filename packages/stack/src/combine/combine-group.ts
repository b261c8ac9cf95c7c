import { coarseGridOf, createSums, planBatches, type Sums } from '@rbf/combine/internal';
import { prepareFolder } from '@rbf/io/internal';
import { allEnded, digest, mapLimited, splitRows } from '@rbf/register/internal';
import { BAND_ROWS, type BakedWarp, findFootprint, type OutputGrid, type Rectangle } from '@rbf/resample';
import type { Cache } from '../cache.ts';
import type { CometStack } from '../comet/comet-stack.ts';
import { pixelSizeOf } from '../drizzle/dithered-frames.ts';
import type { Lights } from '../lights/lights.ts';
import { floatBytes } from '../masters/pixels.ts';
import { batchSize, largestOf } from '../memory.ts';
import type { StackOptions } from '../options.ts';
import type { Workers } from '../workers.ts';
import type { BandOptions, LoadedLight } from './tasks.ts';
import { type Member, reasonOf } from './weigh-group.ts';

/** More bands than threads, so that none waits long for the last one. */
const BANDS_PER_THREAD = 8;

export interface CombineContext {
  readonly lights: Lights;
  readonly workers: Workers;
  readonly cache: Cache;
  /** Buffers of zeros, which the sums take as far as they fit. */
  readonly blank: SharedArrayBuffer[];
  /** Called as the work goes on, with how many more frames are done, which may be a fraction. */
  readonly onProgress: (frames: number) => void;
  /** Lends each light as it is combined. */
  readonly onLight?: (member: Member, light: LoadedLight) => Promise<void>;
  /** Takes over the combining. The sums are then those on the comet. */
  readonly comet?: CometStack;
}

export interface CombinedGroup {
  readonly sums: Sums;
  /** For each member, the pixels that it lost, or why it could not be read again. */
  readonly outcomes: ReadonlyMap<Member, number | string>;
}

/** Adds up a group's lights, batch by batch. A shard saves the sums of its own batches instead. */
export async function combineGroup(
  members: readonly Member[],
  context: CombineContext,
  options: StackOptions,
): Promise<CombinedGroup> {
  const { lights, workers, cache, onProgress, comet, blank } = context;
  const { shard, interpolation, clamp, reject, maps, drop } = options;
  const { grid } = members[0].record;
  const channels = members[0].adjustment.scales.length;
  const settings = { interpolation, clamp, reject, drop, blend: options.framing === 'union' };
  const sums = createSums(grid, channels, {
    shared: true,
    blank: blank.splice(0),
    countFrames: maps,
    weighApart: drop !== undefined,
  });
  // A comet's stack also holds the sums on the stars, and their overlay.
  const held = { ...grid, height: (comet ? 3 : 1) * grid.height };
  const planes = channels + (sums.otherWeights?.length ?? 0);
  const most = batchSize(options.memory, largestOf(members.map(({ light }) => light)), held, planes);
  const batches = planBatches(
    members.map((member) => ({ ...member, key: member.light.set })),
    most,
  );
  const outcomes = new Map<Member, number | string>();

  for (const [turn, places] of batches.entries()) {
    const batch = places.map((place) => members[place]);
    if (shard && turn % shard.count !== shard.index - 1) continue;
    const warps = await bakeBatch(batch, grid, workers);
    const area = areaOf(batch, warps);
    const defects = await allEnded(batch.map(async ({ light }) => (await lights.defectsOf(light.set)).length));
    const facts = batch.map(({ record, adjustment }) => [record.keys.fit, record.warp, adjustment]);
    const part = cache.pathOf('sums', digest([grid, settings, maps, defects, facts]));
    const saved = shard || comet ? undefined : await workers.run('addPart', part, sums, area, batch.length);
    if (saved) onProgress(batch.length);
    const areBlank = outcomes.size === 0 && !comet;
    const results = saved ?? (await addLights(sums, batch, warps, context, { ...settings, areBlank }));
    batch.forEach((member, i) => outcomes.set(member, results[i]));
    if (!shard) continue;
    await prepareFolder(cache.folder);
    // A batch that lacks a light is saved under no name that the last run looks for, and so is made again there.
    const isWhole = results.every((result) => typeof result === 'number');
    await workers.run('savePart', isWhole ? part : `${part}-lacking`, sums, area, results.map(Number));
  }
  return { sums, outcomes };
}

function bakeBatch(batch: readonly Member[], grid: OutputGrid, { run }: Workers): Promise<BakedWarp[][]> {
  return allEnded(
    batch.map(({ record: { warp, channelWarps, width, height }, adjustment }) =>
      run('bake', { warp, channelWarps, grid }, { width, height }, adjustment.scales.length),
    ),
  );
}

async function addLights(
  sums: Sums,
  batch: readonly Member[],
  warps: readonly BakedWarp[][],
  { lights, workers, onProgress, onLight, comet }: CombineContext,
  settings: BandOptions,
): Promise<(number | string)[]> {
  const { run, threads } = workers;
  const coarse = settings.drop ? await bakeBatch(batch, coarseGridOf(sums), workers) : [];
  const memories = borrow(
    lights.spareMemory,
    batch.map(({ light }) => floatBytes(light.info)),
  );
  const images = await allEnded(
    batch.map(async ({ light, gains }, i) => {
      const image = await lights.load(light, memories[i]).catch(reasonOf);
      if (gains && typeof image !== 'string') await run('applyGains', image, gains);
      return image;
    }),
  );
  const loaded = images.map((image, i) =>
    typeof image === 'string'
      ? image
      : {
          image,
          warps: warps[i],
          coarseWarps: coarse.at(i),
          pixelSize: pixelSizeOf(batch[i]),
          adjustment: batch[i].adjustment,
        },
  );
  const layers = loaded.filter((light) => typeof light !== 'string');

  const lost = layers.map(() => 0);
  const bands = splitRows(sums.height, BANDS_PER_THREAD * threads, BAND_ROWS);
  const tally = (counts: readonly number[], share: number): void => {
    counts.forEach((count, i) => (lost[i] += count));
    onProgress(share * batch.length);
  };
  const read = batch.filter((_, i) => typeof loaded[i] !== 'string');
  const combining =
    comet?.add(sums, read, layers, settings).then((counts) => tally(counts, 1)) ??
    mapLimited(bands, 2 * threads, async (rows) =>
      tally(await run(settings.drop ? 'drizzleBand' : 'combineBand', sums, layers, rows, settings), 1 / bands.length),
    );
  const lending = loaded.map(async (light, i) => (typeof light === 'string' ? undefined : onLight?.(batch[i], light)));
  await allEnded<unknown>([combining, ...lending]);
  return loaded.map((light) => (typeof light === 'string' ? light : lost[layers.indexOf(light)]));
}

/** A buffer for each size, from `spare` as far as it has them. New ones join it: fresh pages are slow, and old ones are freed late. */
function borrow(spare: Set<SharedArrayBuffer>, sizes: readonly number[]): SharedArrayBuffer[] {
  const free = [...spare];
  return sizes.map((bytes) => {
    const at = free.findIndex(({ byteLength }) => byteLength >= bytes);
    const memory = at >= 0 ? free.splice(at, 1)[0] : new SharedArrayBuffer(bytes);
    spare.add(memory);
    return memory;
  });
}

/** The part of the grid that the batch can reach. */
function areaOf(batch: readonly Member[], warps: readonly BakedWarp[][]): Rectangle {
  const reached = batch.flatMap(({ record }, i) => findFootprint(warps[i][0], record) ?? []);
  if (reached.length === 0) return { left: 0, top: 0, width: 0, height: 0 };
  const [left, top] = [Math.min(...reached.map((each) => each.left)), Math.min(...reached.map((each) => each.top))];
  const right = Math.max(...reached.map((each) => each.left + each.width));
  return { left, top, width: right - left, height: Math.max(...reached.map((each) => each.top + each.height)) - top };
}
