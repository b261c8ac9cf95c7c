import type { Image as Pixels } from '@rbf/core';
import { SHARED_ENUMERATIONS, SAMPLE_TYPES } from '../alignment/alignment-process.ts';
import { ProcessInstance, reviewParameters, type WithConstants, withConstants } from './process.ts';
import { sourceOfView } from './sources.ts';
import { type Image, imageOf } from '../objects/image.ts';
import { converted } from '../objects/samples.ts';
import { ImageWindow, type View } from '../objects/window.ts';
import { evaluate } from '../pixel-math/compile.ts';
import { parse } from '../pixel-math/parse.ts';
import { messageOf } from '../script-error.ts';

interface Enumerations {
  readonly newImageColorSpace: readonly ['SameAsTarget', 'RGB', 'Gray'];
  readonly newImageSampleFormat: typeof SHARED_ENUMERATIONS.outputSampleFormat;
}
const ENUMERATIONS = {
  newImageColorSpace: ['SameAsTarget', 'RGB', 'Gray'],
  newImageSampleFormat: SHARED_ENUMERATIONS.outputSampleFormat,
} as const;
const EXPRESSIONS = ['expression', 'expression1', 'expression2', 'expression3'] as const;
const HARMLESS = /^(clearImageCacheAndExit|cacheGeneratedImages|singleThreaded|optimization)$/;

const Base: WithConstants<Enumerations[keyof Enumerations][number], ProcessInstance> = withConstants(
  ProcessInstance,
  ENUMERATIONS,
);

/** PixInsight's process. */
export class PixelMath extends Base {
  /** For every channel, or with `useSingleExpression` off for the first. An empty one leaves its channel alone. */
  expression = '';
  expression1 = '';
  expression2 = '';
  expression3 = '';
  useSingleExpression = true;
  /** Such as `gain = 2, sky`. */
  symbols = '';
  generateOutput = true;
  use64BitWorkingImage = false;
  rescale = false;
  rescaleLower = 0;
  rescaleUpper = 1;
  truncate = true;
  truncateLower = 0;
  truncateUpper = 1;
  createNewImage = false;
  showNewImage = true;
  newImageId = '';
  /** 0 for the target's. */
  newImageWidth = 0;
  newImageHeight = 0;
  newImageAlpha = false;
  newImageColorSpace: number = Base.SameAsTarget;
  newImageSampleFormat: number = Base.SameAsTarget;

  override processId(): string {
    return 'PixelMath';
  }

  executeOn(...[view]: [view: View, swapFile?: boolean]): boolean {
    sourceOfView(this, view);
    return this.#run(view.image);
  }

  executeGlobal(): boolean {
    if (this.createNewImage && this.newImageWidth > 0 && this.newImageHeight > 0) return this.#run();
    throw new Error('With no view, PixelMath needs createNewImage, newImageWidth and newImageHeight.');
  }

  #run(target?: Image): boolean {
    const review = { defaults: new PixelMath(), isUsed: () => true, harmless: [HARMLESS], enumerations: ENUMERATIONS };
    reviewParameters('PixelMath', this, review);
    const replaced = this.createNewImage ? undefined : target;
    const chosen = replaced ? undefined : SAMPLE_TYPES[this.newImageSampleFormat];
    const sampleType = chosen ?? target?.format.type ?? 'float32';
    const isPrecise = this.use64BitWorkingImage || sampleType === 'float64' || sampleType === 'uint32';
    const result = this.#workingImage(target, isPrecise ? Float64Array : Float32Array);
    const colours = result.channels.length < 3 ? 1 : 3;

    const made = result.channels.filter((samples, channel) => {
      const name = EXPRESSIONS[channel >= colours ? 3 : this.useSingleExpression ? 0 : channel];
      try {
        const statements = parse(this[name]);
        const scope = { width: result.width, height: result.height, channel, target };
        if (statements.length > 0) evaluate(parse(this.symbols), statements, scope, samples as Float32Array);
        return statements.length > 0;
      } catch (error) {
        throw new Error(`PixelMath.${name}: ${messageOf(error).replace('SyntaxError: ', '')}. It is: ${this[name]}`, {
          cause: error,
        });
      }
    });
    if (made.length === 0) throw new Error('PixelMath.expression is empty.');
    if (!this.generateOutput) return true;

    this.#limit({ ...result, channels: made });
    const image = converted(result, sampleType);
    if (replaced) replaced.pixels = image;
    else {
      const window = ImageWindow.holding(
        { image, metadata: { format: 'xisf', sampleType, cards: [] } },
        this.newImageId,
      );
      if (this.showNewImage) window.show();
    }
    return true;
  }

  /** A copy, since an expression may read pixels and channels that are done already. */
  #workingImage(target: Image | undefined, array: typeof Float32Array | typeof Float64Array): Pixels {
    if (target && !this.createNewImage) {
      const real = converted(target.pixels, array === Float32Array ? 'float32' : 'float64');
      return { ...real, channels: real.channels.map((samples) => array.from(samples)) };
    }
    const [width, height] = [this.newImageWidth || (target?.width ?? 0), this.newImageHeight || (target?.height ?? 0)];
    const isColour =
      this.newImageColorSpace === Base.SameAsTarget ? target?.isColor : this.newImageColorSpace === Base.RGB;
    const length = (isColour ? 3 : 1) + Number(this.newImageAlpha);
    return { width, height, channels: Array.from({ length }, () => new array(width * height)) };
  }

  #limit(pixels: Pixels): void {
    const { rescale, rescaleLower, rescaleUpper } = this;
    const [least, most] = rescale ? [imageOf(pixels).minimum(), imageOf(pixels).maximum()] : [0, 0];
    const [gain, shift] = most > least ? [(rescaleUpper - rescaleLower) / (most - least), rescaleLower] : [1, least];
    const unlimited = rescale ? [rescaleLower, rescaleUpper] : [-Infinity, Infinity];
    const [low, high] = this.truncate && !rescale ? [this.truncateLower, this.truncateUpper] : unlimited;
    for (const samples of pixels.channels) {
      for (let i = 0; i < samples.length; i++)
        samples[i] = Math.min(high, Math.max(low, (samples[i] - least) * gain + shift || 0));
    }
  }
}
