import { rm } from 'node:fs/promises';
import { basename, join } from 'node:path';
import { FileError } from '@rbf/io';
import { holdingFolder, imageState, imageStem } from '@rbf/io/internal';
import { inTimeOrder, removeResults, shareOf, writeReport } from '@rbf/register/internal';
import { Cache } from './cache.ts';
import { claimPages, type FreshMemory, freshMemoryFor } from './fresh-memory.ts';
import { type FittedNight, fitLights } from './lights/fit-lights.ts';
import { Lights } from './lights/lights.ts';
import { prepareNight } from './masters/prepare-night.ts';
import { largestOf, readingBytes } from './memory.ts';
import { checkStackOptions, planOptions, sessionOptions, type StackOptions } from './options.ts';
import { checkStackFiles, earlierFiles, namesOf } from './picture/write-stack.ts';
import type { NightPlan } from './plan/types.ts';
import type { Stack, StackResult } from './results.ts';
import { type GroupContext, stackGroup } from './stack-group.ts';
import { stackRegistrar, type Workers, workersOf } from './workers.ts';

/**
 * From a night's files and folders to its pictures and `report.json`. A bad frame is left out and the others go on.
 * Rejects with a `FileError` if nothing can be stacked or an output cannot be written; the same call then resumes.
 */
export async function stackNight(inputs: readonly string[], options: StackOptions): Promise<StackResult> {
  checkStackOptions(options);
  const registrar = options.registrar ?? stackRegistrar(options);
  const workers = workersOf(registrar, options.signal);
  const share = shareOf(
    inputs.map((file) => ({ file })),
    sessionOptions(options),
  );
  const claiming = new AbortController();
  try {
    return await holdingFolder(options.output, { share, signal: options.signal }, () =>
      runStages(inputs, workers, claiming, options),
    );
  } finally {
    claiming.abort();
    if (!options.registrar) await registrar.close();
  }
}

async function runStages(
  inputs: readonly string[],
  workers: Workers,
  claiming: AbortController,
  options: StackOptions,
): Promise<StackResult> {
  const { output, shard, serByteOrder, onEvent } = options;
  // Sort the files, and make the masters.
  const onProgress = (done: number, total: number): void =>
    onEvent?.({ type: 'progress', step: 'masters', done, total });
  let blank: FreshMemory['blank'] = [];
  const memoryFor = (first: NightPlan): FreshMemory['frames'] => {
    const fresh = freshMemoryFor(first, options);
    claimPages(fresh, workers, claiming.signal);
    blank = fresh.blank;
    return fresh.frames;
  };
  const night = await prepareNight(
    inputs,
    { ...planOptions(options), output, serByteOrder, onProgress, memoryFor },
    workers,
  );
  const { plan } = night;
  onEvent?.({ type: 'planned', plan });
  await checkStackFiles(plan, options);

  // Calibrate, measure and fit each light.
  const cache = new Cache(output);
  const memory = readingBytes(options.memory, largestOf(plan.groups.flatMap((group) => group.lights)));
  const lights = new Lights(night, workers, cache, memory, sessionOptions(options));
  const fitted = await fitLights(plan, lights.engine, options);
  const records = inTimeOrder([...fitted.own]);
  // Each batch of a comet's stack builds on those before it, so shards cannot share them.
  if (shard && (!fitted.wasFitted || options.comet))
    return { plan, records, stacks: [], warnings: plan.warnings, shard: 'fitted' };

  // Read each light again, and combine.
  const { stacks, failures } = await stackGroups(plan, fitted, { lights, workers, cache, blank }, options);
  if (shard) return { plan, records, stacks, warnings: plan.warnings, shard: 'combined' };
  if (stacks.length === 0) throw failures[0];
  const warnings = [...plan.warnings, ...fitted.warnings, ...failures.map(({ message }) => message)];
  await removeOutdated(output, stacks);
  const entries = stacks.map((stack) => ({ ...stack, previews: undefined }));
  await writeReport(output, records, { stacks: entries, plan: plan.rows, skipped: plan.skipped, warnings });
  await cache.prune();
  const { leftOver } = fitted;
  if (options.prune)
    await removeResults(
      output,
      leftOver,
      records.map(({ file }) => file),
    );
  return { plan, records, stacks, warnings, leftOver };
}

async function stackGroups(
  { groups, sets }: NightPlan,
  { targets, records }: FittedNight,
  shared: Pick<GroupContext, 'lights' | 'workers' | 'cache' | 'blank'>,
  options: StackOptions,
): Promise<{ stacks: Stack[]; failures: FileError[] }> {
  const total = groups.reduce((sum, { lights }) => sum + lights.length, 0);
  let done = 0;
  const onProgress = (frames: number): void =>
    options.onEvent?.({ type: 'progress', step: 'combine', done: Math.min(total, (done += frames)), total });
  const [stacks, failures] = [[] as Stack[], [] as FileError[]];
  for (const { groups, reference, followed } of targets) {
    if (reference instanceof FileError) failures.push(reference);
    else {
      for (const group of groups) {
        const stack = await stackGroup(group, { ...shared, records, sets, reference, followed, onProgress }, options);
        const [first] = group.lights;
        const why = records.get(first)?.reason ?? '';
        if (stack) stacks.push(stack);
        else
          failures.push(
            new FileError(
              first.file,
              'unsupported',
              `cannot be stacked, nor can any other light for ${group.file}. ${why}`,
            ),
          );
      }
    }
  }
  return { stacks, failures };
}

/**
 * An earlier run's picture that this one has not made again no longer tells the truth about the inputs. One that was only
 * made in another format stays, since its owner may want both.
 */
async function removeOutdated(output: string, stacks: readonly Stack[]): Promise<void> {
  const current = stacks.flatMap(namesOf).map(imageStem);
  for (const name of (await earlierFiles(output)).filter((each) => !current.includes(imageStem(each)))) {
    const path = join(output, basename(name));
    if ((await imageState(path)) === 'ours') await rm(path, { force: true });
  }
}
