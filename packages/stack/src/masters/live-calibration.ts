import { existsSync } from 'node:fs';
import { calibrate, type Calibration, mendFrame } from '@rbf/calibrate';
import { type ImageFile, readImage } from '@rbf/io';
import { digest, type Run, stampOf } from '@rbf/register/internal';
import { makePlan } from '../plan/make-plan.ts';
import { mastersOf } from '../plan/sets.ts';
import { classifyFiles } from '../plan/sort-files.ts';
import type { PlanOptions } from '../plan/types.ts';
import type { MasterTasks } from './context.ts';
import { whiteOf } from './pixels.ts';
import { prepareNight, type PrepareOptions } from './prepare-night.ts';
import * as tasks from './tasks.ts';

type Options = Pick<PrepareOptions, 'output' | 'darks' | 'flats' | 'biases' | 'bayer' | 'signal'>;

const runHere = (async (task: keyof MasterTasks, ...inputs: unknown[]) =>
  await (tasks[task] as (...inputs: unknown[]) => unknown)(...inputs)) as Run<MasterTasks>;

/** Calibrates lights one at a time, as they arrive, with libraries and with the calibration frames seen so far. */
export class LiveCalibration {
  readonly #options: Options;
  readonly #tell: (message: string) => void;
  readonly #told = new Set<string>();
  #frames: readonly string[] = [];
  #loaded?: { readonly key: string; readonly calibration?: Calibration };
  #planes: readonly Float32Array[] = [];

  constructor({ output, darks, flats, biases, bayer, signal }: Options, tell: (message: string) => void) {
    this.#options = { output, darks, flats, biases, bayer, signal };
    this.#tell = tell;
  }

  /** Takes these frames from now on. Returns a digest of all that may be used, or undefined if there is nothing. */
  async use(frames: readonly string[]): Promise<string | undefined> {
    this.#frames = frames;
    const files = (await classifyFiles(this.#present(), this.#options)).filter(({ info }) => info);
    return files.length > 0 ? digest(await Promise.all(files.map(({ file }) => stampOf(file)))) : undefined;
  }

  /** A digest of how a light is calibrated, or undefined if nothing fits it. */
  async keyOf(light: string): Promise<string | undefined> {
    const { sets, groups } = await makePlan([light, ...this.#present()], this.#optionsFor(light));
    const set = sets[groups.flatMap(({ lights }) => lights).find(({ file }) => file === light)?.set ?? 0];
    const masters = mastersOf(set).map(({ frames }) => Promise.all(frames.map(({ file }) => stampOf(file))));
    const { darkScale, levelOnly, area } = set;
    return masters.length > 0
      ? digest([await Promise.all(masters), darkScale, levelOnly, area, set.light.info.sampleType])
      : undefined;
  }

  /** The light of this `key`, calibrated and good until the next call. Undefined if its masters proved unusable. */
  async read(light: string, key: string): Promise<(ImageFile & { readonly white: number }) | undefined> {
    if (this.#loaded?.key !== key) await this.#load(light, key);
    const calibration = this.#loaded?.calibration;
    if (!calibration) return undefined;
    const { image: raw, metadata } = await readImage(light, { bayer: this.#options.bayer });
    const fits = this.#planes.length === raw.channels.length && this.#planes[0].length === raw.width * raw.height;
    const image = calibrate(raw, calibration, { into: fits ? this.#planes : undefined });
    this.#planes = image.channels;
    mendFrame(image);
    return { image, metadata, white: whiteOf(raw, { metadata, sampleType: metadata.sampleType }) };
  }

  async #load(light: string, key: string): Promise<void> {
    const spent = this.#loaded?.calibration;
    this.#loaded = undefined;
    const options = { ...this.#optionsFor(light), output: this.#options.output };
    const night = await prepareNight([light, ...this.#present()], options, { run: runHere, threads: 1 });
    const { plan } = night;
    const faults = plan.skipped.filter(({ kind }) => kind === 'left-out' || kind === 'unreadable');
    const summary = [
      ...faults.map(({ file, reason }) => `Left out ${file}: ${reason}`),
      ...plan.rows.map(({ dark, flat }) => `Calibrating the stack. Dark or bias: ${dark}. Flat: ${flat || 'none'}.`),
    ];
    for (const message of [...summary, ...plan.warnings])
      if (!this.#told.has(message) && this.#told.add(message)) this.#tell(message);
    const set = plan.groups.flatMap(({ lights }) => lights).find(({ file }) => file === light)?.set ?? 0;
    this.#loaded = {
      key,
      calibration: mastersOf(plan.sets[set]).length > 0 ? await night.load(set, spent) : undefined,
    };
  }

  #present(): string[] {
    return this.#frames.filter((file) => existsSync(file));
  }

  #optionsFor(light: string): PlanOptions {
    return { ...this.#options, overrule: { [light]: 'light' } };
  }
}
