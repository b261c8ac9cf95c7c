import { join, resolve } from 'node:path';
import type { Calibration } from '@rbf/calibrate';
import { cardNumber } from '@rbf/io';
import { digest, type Run } from '@rbf/register/internal';
import { makePlan } from '../plan/make-plan.ts';
import { mastersOf } from '../plan/sets.ts';
import type { MasterPlan, NightPlan, PlanOptions } from '../plan/types.ts';
import { obtainMaster } from './build.ts';
import { checkKinds } from './check-kinds.ts';
import { checkAgainstLights, levelsOfLight, masterWarnings } from './check-master.ts';
import { Buffers, type MasterContext, type MasterTasks, type StoredMaster, UnusableFrames } from './context.ts';
import type { Levels } from './levels.ts';
import { loadCalibration } from './load.ts';
import { CAMERA_WHITE, type Reading } from './pixels.ts';

export interface PrepareOptions extends PlanOptions, Reading {
  /** The masters are saved in its folder `masters`. */
  readonly output: string;
  /** Called for each calibration frame that has gone into a master, with how many have and how many may. */
  readonly onProgress?: (done: number, total: number) => void;
  /** Gives buffers that frames can be read into, once it is roughly known what the night holds. */
  readonly memoryFor?: (plan: NightPlan) => SharedArrayBuffer[];
}

/** A night whose masters are on disk. */
export interface PreparedNight {
  /** As the pixels have corrected it. */
  readonly plan: NightPlan;
  /** For each set: changes whenever its calibration does. */
  readonly keys: readonly string[];
  /** The masters that are used, ours and ready ones. */
  readonly masterFiles: readonly string[];
  /** Buffers that frames were read into. Nothing frees them soon, so the lights had better use them. */
  readonly spareMemory: readonly SharedArrayBuffer[];
  /** The calibration of a set, in shared memory. That of `spent`, which nothing may use any more, is used again. */
  load(set: number, spent?: Calibration): Promise<Calibration>;
}

/** Plans a night, checks the plan against the pixels, and builds the masters that are not there yet. */
export async function prepareNight(
  inputs: readonly string[],
  { onProgress, memoryFor, serByteOrder, ...options }: PrepareOptions,
  workers: { readonly run: Run<MasterTasks>; readonly threads: number },
): Promise<PreparedNight> {
  let plan = await makePlan(inputs, options);
  const done = new Set<string>();
  const onFrame = (file: string): void => {
    const files = [...new Set(plan.sets.flatMap(mastersOf))].flatMap(({ ready, frames }) =>
      ready ? [] : frames.map((each) => each.file),
    );
    onProgress?.(done.add(file).size, new Set([...done, ...files]).size);
  };
  const reading = { bayer: options.bayer, serByteOrder };
  const context = {
    ...workers,
    reading,
    folder: join(resolve(options.output), 'masters'),
    buffers: new Buffers(memoryFor?.(plan)),
    onFrame,
  };
  let overrule = await checkKinds(plan, context);
  if (Object.keys(overrule).length > 0)
    plan = await makePlan(inputs, { ...options, overrule: (overrule = { ...overrule, ...options.overrule }) });
  // Each turn leaves out at least one file, so this ends.
  for (;;) {
    try {
      return await withMasters(plan, context);
    } catch (error) {
      if (!(error instanceof UnusableFrames)) throw error;
      overrule = { ...options.overrule, ...overrule, ...Object.fromEntries(error.frames) };
      plan = await makePlan(inputs, { ...options, overrule });
    }
  }
}

async function withMasters(plan: NightPlan, context: MasterContext): Promise<PreparedNight> {
  const masters = new Map<MasterPlan, StoredMaster>();
  const stored = (master: MasterPlan): StoredMaster => masters.get(master) as StoredMaster;
  const scales: Pick<Levels, 'white' | 'black'>[] = [];
  for (const [index, set] of plan.sets.entries()) {
    const needsPixels =
      mastersOf(set).length > 0 ||
      ['PEDESTAL', 'CBLACK'].some((key) => cardNumber(set.light.info.metadata.cards, key) !== undefined);
    const lights = plan.groups.flatMap((group) => group.lights.filter((each) => each.set === index));
    const light = needsPixels ? await levelsOfLight(lights, context) : undefined;
    scales.push(light ?? { white: CAMERA_WHITE });
    for (const master of mastersOf(set)) {
      if (!masters.has(master)) masters.set(master, await obtainMaster(master, stored, context));
      if (light) await checkAgainstLights(master, stored(master), { set, lights, light }, context);
    }
  }
  const warnings = new Set(plan.sets.flatMap((set) => masterWarnings(set, stored)));
  return {
    plan: { ...plan, warnings: [...plan.warnings, ...warnings] },
    spareMemory: context.buffers.keepOnly('master', 'dark'),
    keys: plan.sets.map((set) => {
      const { dark, bias, flat, darkScale, levelOnly, area, overscan } = set;
      return digest([
        [dark, bias, flat].map((master) => master && stored(master).stamp),
        darkScale,
        levelOnly,
        area,
        overscan,
      ]);
    }),
    masterFiles: [...masters.values()].map(({ file }) => file),
    load: (set, spent) => loadCalibration(plan.sets[set], scales[set], stored, context, spent),
  };
}
