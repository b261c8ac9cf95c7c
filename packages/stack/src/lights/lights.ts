import { basename } from 'node:path';
import { type Calibration, type FloatImage, type Suspects, withDefects } from '@rbf/calibrate';
import type { Levels } from '@rbf/combine/internal';
import { LEAST_TO_REJECT } from '@rbf/combine/internal';
import type { Image } from '@rbf/core';
import type { Stars } from '@rbf/detect';
import type { ImageFile } from '@rbf/io';
import type { FrameAddress, StarOptions } from '@rbf/register';
import {
  digest,
  Engine,
  type Frame,
  type FrameBuffers,
  identityOf,
  measureFile,
  type Preparation,
} from '@rbf/register/internal';
import type { Cache } from '../cache.ts';
import { floatBytes } from '../masters/pixels.ts';
import type { PreparedNight } from '../masters/prepare-night.ts';
import { groupBy } from '../plan/clusters.ts';
import type { PlannedLight } from '../plan/types.ts';
import type { Workers } from '../workers.ts';
import { Calibrations } from './calibrations.ts';
import type { CalibratedLight } from './tasks.ts';

/** The sensor's defects are sought in this many lights of each set. */
const DEFECT_SAMPLE = 8;

/** What the first reading of a light tells, beside its stars. */
export interface Measurement extends Omit<CalibratedLight, 'image'> {
  readonly levels: Levels;
}

/** Reads a night's lights, twice each: for register's stages to find their stars, and then to be combined. */
export class Lights implements Preparation {
  readonly memoryFactor: number = 2;
  /** Register's stages see the lights calibrated through this. */
  readonly engine: Engine;
  /** The memory of calibrated frames, which the second reading uses again. */
  readonly spareMemory: Set<SharedArrayBuffer>;
  readonly #unlent: SharedArrayBuffer[];
  readonly #lent = new WeakMap<FrameBuffers, SharedArrayBuffer>();
  readonly #night: PreparedNight;
  readonly #workers: Workers;
  readonly #cache: Cache;
  readonly #options: StarOptions;
  readonly #calibrations: Calibrations;
  readonly #lights: Map<string, PlannedLight>;
  readonly #samples: Map<number, PlannedLight[]>;
  readonly #calibrated = new WeakMap<Image, CalibratedLight>();
  readonly #measurements = new Map<string, Measurement>();
  readonly #defects = new Map<number, Promise<Uint32Array>>();

  /** `memory` is in bytes, for the frames that are being read. */
  constructor(night: PreparedNight, workers: Workers, cache: Cache, memory: number, options: StarOptions) {
    const all = night.plan.groups.flatMap(({ lights }) => lights);
    this.engine = new Engine(workers.pool, { preparation: this, memory });
    [this.#night, this.#workers, this.#cache, this.#options] = [night, workers, cache, options];
    this.spareMemory = new Set(night.spareMemory);
    this.#unlent = [...night.spareMemory];
    this.#calibrations = new Calibrations((set, spent) => night.load(set, spent));
    this.#lights = new Map(all.map((light) => [identityOf(light), light]));
    this.#samples = new Map(groupBy(all, ({ set }) => set).map((alike) => [alike[0].set, sampleOf(alike)]));
  }

  keyOf(address: FrameAddress): string {
    const light = this.#lights.get(identityOf(address));
    return light ? digest([this.#night.keys[light.set], this.#mendsAlone(light)]) : '';
  }

  async calibrate(frame: Frame, raw: ImageFile, buffers: FrameBuffers): Promise<ImageFile> {
    const light = this.#lights.get(identityOf(frame));
    // A reference from outside the night only gives its stars.
    if (!light) return raw;
    const [bytes, own] = [floatBytes(frame.info), this.#lent.get(buffers) ?? this.#unlent.shift()];
    const memory = own && own.byteLength >= bytes ? own : new SharedArrayBuffer(bytes);
    this.#lent.set(buffers, memory);
    this.spareMemory.add(memory);
    const calibrated = await this.#calibrations.use(light.set, (calibration) =>
      this.#workers.run('calibrateLight', raw.image, frame.info, calibration, memory, this.#mendsAlone(light)),
    );
    this.#calibrated.set(calibrated.image, calibrated);
    return { ...raw, image: calibrated.image };
  }

  async onMeasured(frame: Frame, image: Image, stars: Stars): Promise<void> {
    const [light, calibrated] = [this.#lights.get(identityOf(frame)), this.#calibrated.get(image)];
    if (!light || !calibrated || this.#measurements.has(frame.key)) return;
    const levels = await this.#workers.run('measureLevels', image, stars);
    const measurement = {
      levels,
      white: calibrated.white,
      suspects: this.#isSampled(light) ? calibrated.suspects : undefined,
    };
    this.#measurements.set(frame.key, measurement);
    await this.#cache.save(frame.key, measurement);
  }

  /** From this run or an earlier one, or else by reading the light again. Rejects with a `FileError`. */
  async measurementOf(light: PlannedLight): Promise<Measurement> {
    const { key } = await this.engine.inspect(light, this.#options);
    const known = this.#measurements.get(key) ?? (await this.#cache.load<Measurement>(key));
    return known ?? (this.#measurements.get((await measureFile(this.engine, light, this.#options)).key) as Measurement);
  }

  /** The light as it is combined, in `memory`: calibrated, with the defects mended that the night's lights have shown. */
  async load(light: PlannedLight, memory: SharedArrayBuffer): Promise<FloatImage> {
    const { run } = this.#workers;
    const { bayer, serByteOrder } = this.#options;
    const defects = await this.defectsOf(light.set);
    const mend = (this.#samples.get(light.set) ?? []).length < LEAST_TO_REJECT;
    return this.engine.withWorkspace(light.info.byteLength, this.#options, async ({ buffers }) => {
      const raw = await run('readLight', light, { bayer, serByteOrder }, buffers.get('frame', light.info.byteLength));
      const job = (calibration: Calibration): Promise<CalibratedLight> =>
        run('calibrateLight', raw, light.info, withDefects(calibration, defects), memory, mend);
      return (await this.#calibrations.use(light.set, job)).image;
    });
  }

  defectsOf(set: number): Promise<Uint32Array> {
    const find = async (): Promise<Uint32Array> => {
      const suspects: Suspects[] = [];
      for (const light of this.#samples.get(set) ?? []) {
        const measurement = await this.measurementOf(light).catch(() => undefined);
        if (measurement?.suspects) suspects.push(measurement.suspects);
      }
      return this.#workers.run('findDefects', suspects);
    };
    if (!this.#defects.has(set)) this.#defects.set(set, find());
    return this.#defects.get(set) as Promise<Uint32Array>;
  }

  /** Without a dark that fits, a frame's hot pixels must be found in the frame itself before its stars are. */
  #mendsAlone(light: PlannedLight): boolean {
    const { dark, darkScale, levelOnly } = this.#night.plan.sets[light.set];
    return !dark || darkScale !== 1 || levelOnly === true || this.#isSampled(light);
  }

  #isSampled(light: PlannedLight): boolean {
    return this.#samples.get(light.set)?.includes(light) ?? false;
  }
}

/** Drawn by their names, so that adding a light to the night changes at most one of them. */
function sampleOf(lights: readonly PlannedLight[]): PlannedLight[] {
  const drawn = lights.map((light) => ({ light, lot: digest([basename(light.file), light.frameIndex]) }));
  return drawn
    .sort((a, b) => Number(a.lot > b.lot) - Number(a.lot < b.lot))
    .slice(0, DEFECT_SAMPLE)
    .map(({ light }) => light);
}
