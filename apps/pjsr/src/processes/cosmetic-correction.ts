import { calibrate, findDefects, type FloatImage, makeCalibration, mendFrame, withDefects } from '@rbf/calibrate';
import type { Image as Pixels } from '@rbf/core';
import type { ImageFile } from '@rbf/io';
import { ProcessInstance, reviewParameters } from './process.ts';
import { type Source, sourceOfView } from './sources.ts';
import { reportingFailure, warnOnce } from '../objects/console.ts';
import { converted, truncated } from '../objects/samples.ts';
import type { View } from '../objects/window.ts';
import { fullPath } from '../paths.ts';
import { type FileRow, forEachFile, loadReal, shapeOf, sourcesOf, withHistory } from './files.ts';

const IGNORED = ['amount', 'hotAutoValue', 'coldAutoValue'];
/** A pixel that stands out in a quarter of this many frames is a defect, even where one frame leaves a doubt. */
const COMPARED_FRAMES = 12;

/** PixInsight's process, done by `@rbf/calibrate`. */
export class CosmeticCorrection extends ProcessInstance {
  targetFrames: FileRow[] = [];
  outputDir = '';
  outputExtension = '.xisf';
  prefix = '';
  postfix = '_cc';
  overwrite = false;
  amount = 1;
  /** Only needed for a mosaic whose header does not say so. */
  cfa = false;
  useMasterDark = false;
  masterDarkPath = '';
  hotDarkCheck = false;
  hotDarkLevel = 1;
  coldDarkCheck = false;
  coldDarkLevel = 0;
  /** Mends whatever is sharper than the frame's stars, hot or cold, and bad columns. */
  useAutoDetect = false;
  hotAutoCheck = false;
  hotAutoValue = 3;
  coldAutoCheck = false;
  coldAutoValue = 3;
  useDefectList = false;
  /** Rows of [enabled, isRow, address, isRange, first, last]. */
  defects: (boolean | number)[][] = [];

  override processId(): string {
    return 'CosmeticCorrection';
  }

  executeGlobal(): boolean {
    const sources = sourcesOf('CosmeticCorrection.targetFrames', this.targetFrames);
    const correct = this.#corrector(sources.flatMap((source) => source ?? []));
    const { outputDir: outputDirectory, prefix: outputPrefix, postfix: outputPostfix, outputExtension } = this;
    const naming = {
      outputDirectory,
      outputPrefix,
      outputPostfix,
      outputExtension,
      overwriteExistingFiles: this.overwrite,
    };
    return forEachFile(sources, naming, false, (source, outputs) => outputs.put(correct(source), source)).succeeded;
  }

  executeOn(...[view]: [view: View, swapFile?: boolean]): boolean {
    const source = sourceOfView(this, view);
    view.image.pixels = this.#corrector([source])(source).image;
    return true;
  }

  #corrector(sources: readonly Source[]): (source: Source) => ImageFile {
    const isUsed = (name: string): boolean => !IGNORED.includes(name);
    reviewParameters('CosmeticCorrection', this, { defaults: new CosmeticCorrection(), isUsed });
    const isAutomatic = this.useAutoDetect && (this.hotAutoCheck || this.coldAutoCheck);
    if (isAutomatic && !(this.hotAutoCheck && this.coldAutoCheck)) {
      warnOnce(
        "Warning: rbf's CosmeticCorrection mends both hot and cold pixels if hotAutoCheck or coldAutoCheck is on.",
      );
    }
    const inDark = this.#darkDefects();
    const repeated = isAutomatic ? this.#repeatedDefects(sources) : undefined;
    return (source) => {
      const frame = loadReal(source);
      const image = this.#asMosaic(frame.image);
      if (inDark && shapeOf(inDark.image) !== shapeOf(image)) {
        throw new Error(`Its size is ${shapeOf(image)}, but the master dark's is ${shapeOf(inDark.image)}.`);
      }
      const lists = [inDark?.defects ?? [], this.#listedDefects(image), repeated?.get(shapeOf(image)) ?? []];
      const mended = calibrate(image, lists.reduce(withDefects, makeCalibration(image)));
      if (isAutomatic) mendFrame(mended);
      const result = converted(truncated({ ...mended, bayer: frame.image.bayer }), frame.metadata.sampleType);
      return {
        image: result,
        metadata: { ...frame.metadata, cards: withHistory(frame.metadata.cards, 'bad pixels mended') },
      };
    };
  }

  /** Mending only asks which pixels share a colour, and those two apart do in any pattern. */
  #asMosaic(image: Pixels): Pixels {
    return this.cfa && !image.bayer && image.channels.length === 1 ? { ...image, bayer: 'RGGB' } : image;
  }

  #darkDefects(): { image: Pixels; defects: number[] } | undefined {
    if (!this.useMasterDark || !(this.hotDarkCheck || this.coldDarkCheck)) return undefined;
    if (!this.masterDarkPath)
      throw new Error('CosmeticCorrection.masterDarkPath is empty. Give one, or turn off useMasterDark.');
    const { image } = loadReal({ isFile: true, name: fullPath(this.masterDarkPath) });
    const hot = this.hotDarkCheck ? this.hotDarkLevel : Infinity;
    const cold = this.coldDarkCheck ? this.coldDarkLevel : -Infinity;
    const defects: number[] = [];
    for (const [channel, samples] of image.channels.entries()) {
      samples.forEach(
        (value, at) => void ((value >= hot || value <= cold) && defects.push(channel * samples.length + at)),
      );
    }
    return { image, defects };
  }

  #listedDefects({ width, height, channels }: Pixels): number[] {
    const rows = this.useDefectList ? this.defects.map((row) => row.map(Number)) : [];
    return rows.flatMap(([enabled, isRow, address, isRange, first, last]) => {
      const [length, across] = isRow ? [width, height] : [height, width];
      if (!enabled || !(address >= 0 && address < across)) return [];
      const steps = Array.from({ length }, (_, step) => step).filter(
        (step) => !isRange || (step >= first && step <= last),
      );
      const places = steps.map((step) => (isRow ? address * width + step : step * width + address));
      return channels.flatMap((_, channel) => places.map((at) => channel * width * height + at));
    });
  }

  /** For each shape of frame. */
  #repeatedDefects(sources: readonly Source[]): Map<string, Uint32Array> {
    const step = Math.ceil(sources.length / COMPARED_FRAMES);
    const sample = sources.length > 1 ? sources.filter((_, i) => i % step === 0) : [];
    const found = sample.flatMap((source) => {
      const image = reportingFailure(() => this.#asMosaic(loadReal(source).image));
      return image ? [{ shape: shapeOf(image), suspects: mendFrame(image as FloatImage) }] : [];
    });
    const suspectsOf = (shape: string): Parameters<typeof findDefects>[0] =>
      found.filter((each) => each.shape === shape).map(({ suspects }) => suspects);
    return new Map(
      [...new Set(found.map(({ shape }) => shape))].map((shape) => [shape, findDefects(suspectsOf(shape))]),
    );
  }
}
