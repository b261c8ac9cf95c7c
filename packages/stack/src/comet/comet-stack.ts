import { coarseGridOf, createSums, type Sums } from '@rbf/combine/internal';
import { median } from '@rbf/core';
import type { Metadata } from '@rbf/io';
import { allEnded, mapLimited, type Shift, shiftGrid, splitRows } from '@rbf/register/internal';
import { BAND_ROWS, type BakedWarp, type OutputGrid } from '@rbf/resample';
import type { BandOptions, LoadedLight } from '../combine/tasks.ts';
import type { Member } from '../combine/weigh-group.ts';
import type { StackOptions } from '../options.ts';
import { writeStack } from '../picture/write-stack.ts';
import type { CometFiles } from '../results.ts';
import type { Workers } from '../workers.ts';
import type { FollowedComet } from './follow.ts';
import type { Overlay } from './overlay.ts';
import { headOverlay, type Scene } from './separate.ts';
import type { OverlaidLight } from './tasks.ts';

const BANDS_PER_THREAD = 4;

/**
 * Combines each batch twice: on the comet without the stars, and on the stars without the comet. What is taken off comes
 * from the other picture as it stands so far, so no light is read again.
 */
export class CometStack {
  /** The sums on the stars. */
  readonly stars: Sums;
  readonly #followed: FollowedComet;
  readonly #workers: Workers;
  readonly #scene: Scene;
  #overlays?: { readonly stars: Overlay; readonly comet: Overlay };
  #batches = 0;

  constructor(followed: FollowedComet, members: readonly Member[], workers: Workers, isDrizzled: boolean) {
    const { grid } = members[0].record;
    const { place, fwhm } = followed.comet;
    const onGrid = (axis: number): number => (place[axis] - grid.origin[axis] + 0.5) * grid.scale - 0.5;
    const starFwhm = median(members.map(({ adjustment }) => adjustment.fwhm));
    [this.#followed, this.#workers] = [followed, workers];
    this.#scene = { place: [onGrid(0), onGrid(1)], fwhm: starFwhm * grid.scale, cometFwhm: fwhm * grid.scale };
    this.stars = createSums(grid, members[0].adjustment.scales.length, { shared: true, weighApart: isDrizzled });
  }

  /** Adds the lights, which lie on the stars, to `comet` and to the stars' own sums. Returns how many pixels each lost. */
  async add(comet: Sums, batch: readonly Member[], lights: LoadedLight[], options: BandOptions): Promise<number[]> {
    const { run } = this.#workers;
    const [stars, scene] = [this.stars, this.#scene];
    const shifts = batch.map(({ light }) => this.#followed.shifts.get(light) as Shift);
    const offsetOf = ([x, y]: Shift, sign: number): Shift => [
      sign * x * (stars.scale ?? 1),
      sign * y * (stars.scale ?? 1),
    ];
    const onStars = lights.map((light, i) => ({ ...light, offset: offsetOf(shifts[i], -1) }));
    const onComet = await allEnded(
      lights.map(async (light, i) => ({
        ...(await this.#shifted(light, batch[i], shifts[i])),
        offset: offsetOf(shifts[i], 1),
      })),
    );

    // The overlays are made again each time the frames have doubled.
    const kept = Number.isInteger(Math.log2(++this.#batches)) ? undefined : this.#overlays;
    const isFirst = !this.#overlays;
    if (isFirst) await this.#combine(stars, onStars, headOverlay(scene, stars.channels.length), options);
    const starLight = kept?.stars ?? (await run('starOverlay', stars, scene, this.#overlays?.stars));
    if (isFirst) for (const plane of [...stars.channels, stars.weights, ...(stars.otherWeights ?? [])]) plane.fill(0);
    const lost = await this.#combine(comet, onComet, starLight, options);
    const cometLight = kept?.comet ?? (await run('cometOverlay', comet, scene));
    await this.#combine(stars, onStars, cometLight, options);
    this.#overlays = { stars: starLight, comet: cometLight };
    return lost;
  }

  /** Completes the sums of `comet`, and writes the two other pictures. */
  async finish(
    comet: Sums,
    files: CometFiles,
    metadata: Metadata,
    gain: number,
    { output }: StackOptions,
  ): Promise<void> {
    const { run } = this.#workers;
    const [stars, scene] = [this.stars, this.#scene];
    if (!this.#overlays) return;
    await run('fillHoles', comet, this.#overlays.stars, scene.fwhm);
    await run('fillHoles', stars, this.#overlays.comet, scene.fwhm);
    await writeStack(stars, { files: files.stars, metadata, gain }, this.#workers, { output });
    await run('addOverlay', stars, await run('cometOverlay', comet, scene), gain);
    await writeStack(stars, { files: files.both, metadata, gain: 1 }, this.#workers, { output });
  }

  async #shifted(light: LoadedLight, { record }: Member, shift: Shift): Promise<LoadedLight> {
    const { adjustment } = light;
    const { warp, channelWarps, width, height } = record;
    const bake = (grid: OutputGrid): Promise<BakedWarp[]> =>
      this.#workers.run('bake', { warp, channelWarps, grid }, { width, height }, adjustment.scales.length);
    const shifted = shiftGrid(record.grid, shift);
    const [warps, coarseWarps] = [await bake(shifted), light.coarseWarps && (await bake(coarseGridOf(shifted)))];
    const skies = adjustment.skies.map((sky) => ({
      ...sky,
      centre: [sky.centre[0] - shift[0], sky.centre[1] - shift[1]] as const,
    }));
    return { ...light, warps, coarseWarps, adjustment: { ...adjustment, skies } };
  }

  async #combine(sums: Sums, lights: OverlaidLight[], overlay: Overlay, options: BandOptions): Promise<number[]> {
    const { run, threads } = this.#workers;
    const bands = splitRows(sums.height, BANDS_PER_THREAD * threads, BAND_ROWS);
    const lost = await mapLimited(bands, 2 * threads, (rows) =>
      run('combineWithoutBand', sums, lights, overlay, rows, options),
    );
    return lights.map((_, i) => lost.reduce((sum, counts) => sum + counts[i], 0));
  }
}
