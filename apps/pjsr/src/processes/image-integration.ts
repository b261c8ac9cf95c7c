import { makeMaster } from '@rbf/calibrate';
import { combine, type Combined, type Weighting } from '@rbf/combine';
import type { Image as Pixels } from '@rbf/core';
import { cardNumber, cardValue, type ImageFile } from '@rbf/io';
import { ProcessInstance, reviewParameters, type WithConstants, withConstants } from '../alignment/process.ts';
import { warn, warnOnce } from '../objects/console.ts';
import { ImageOp } from '../objects/constants.ts';
import { imageOf } from '../objects/image.ts';
import { converted, truncated } from '../objects/samples.ts';
import { ImageWindow } from '../objects/window.ts';
import { ESTIMATE_PARAMETERS } from './estimates.ts';
import { type FileRow, loadReal, PEDESTAL_UNIT, sourcesOf, withHistory } from './files.ts';
import { ENUMERATIONS, HARMLESS, IGNORED } from './image-integration-parameters.ts';

type Enumerations = typeof ENUMERATIONS;

const WEIGHTINGS: Partial<Record<Enumerations['weightMode'][number], Weighting>> = {
  DontCare: 'none',
  PSFSignalWeight: 'sharpness',
  SNREstimate: 'noise',
  NoiseEvaluation: 'noise',
  PSFSNR: 'noise',
  PSFScaleSNR: 'noise',
};
/** Cards that tell of one frame's way here. */
const OWN_CARD = /^(RBFREG|CFAFILE|CFAFIRST|NCOMBINE|STACKCNT|HISTORY)$/;

const Base: WithConstants<Enumerations[keyof Enumerations][number], ProcessInstance & typeof IGNORED> = withConstants(
  ProcessInstance as new () => ProcessInstance & typeof IGNORED,
  ENUMERATIONS,
);

/** PixInsight's process, done by `@rbf/combine` for lights, and by `@rbf/calibrate` for darks, biases and flats. */
export class ImageIntegration extends Base {
  /** Rows of [enabled, path, drizzle data, local normalization data]. The last two are not read. */
  images: FileRow[] = [];
  combination: number = Base.Average;
  weightMode: number = Base.PSFSignalWeight;
  normalization: number = Base.AdditiveWithScaling;
  /** Any but `NoRejection` is done by rbf's own method. */
  rejection: number = Base.NoRejection;
  subtractPedestals = true;
  generate64BitResult = false;
  generateRejectionMaps = true;
  /** The identifiers of the windows that a run made. All that was rejected is in the high map. */
  integrationImageId = '';
  highRejectionMapImageId = '';
  lowRejectionMapImageId = '';
  slopeMapImageId = '';
  /** A row for each enabled image, after a run: its weight beside the first's, three times. */
  imageData: number[][] = [];

  constructor() {
    super();
    Object.assign(this, IGNORED);
  }

  override processId(): string {
    return 'ImageIntegration';
  }

  /** Makes a new window, `integration`, which becomes the active one. */
  executeGlobal(): boolean {
    const isUsed = (name: string): boolean => !(name in IGNORED);
    const harmless = [ESTIMATE_PARAMETERS, HARMLESS];
    reviewParameters('ImageIntegration', this, {
      defaults: new ImageIntegration(),
      isUsed,
      harmless,
      enumerations: ENUMERATIONS,
    });
    const sources = sourcesOf('ImageIntegration.images', this.images).flatMap((source) => source ?? []);
    if (this.images.some((row) => row[0] && row[3]))
      instead('local normalization data', "fits each frame's sky by itself");
    const files = sources.map(loadReal);
    const shapes = files.map(({ image }) => `${image.width} x ${image.height} x ${image.channels.length}`);
    const odd = shapes.findIndex((shape) => shape !== shapes[0]);
    if (odd >= 0)
      throw new Error(`${sources[odd].name}: is ${shapes[odd]}, and the first image ${shapes[0]}. Align them first.`);

    const { image, frames, rejected } = this.#integrate(files);
    this.imageData = files.map((_, i) => Array<number>(3).fill(frames ? frames[i].weight / frames[0].weight : 1));
    this.highRejectionMapImageId = '';
    if (rejected && this.generateRejectionMaps && this.rejection !== Base.NoRejection) {
      const shares = { ...image, channels: [Float32Array.from(rejected, (count) => count / files.length)] };
      this.highRejectionMapImageId = open(
        { image: shares, metadata: { format: 'xisf', sampleType: 'float32', cards: [] } },
        'rejection_high',
      );
    }
    this.integrationImageId = open(this.#result(image, files), 'integration');
    warn(`${files.length} images -> ${this.integrationImageId}`);
    return true;
  }

  #integrate(files: readonly ImageFile[]): { image: Pixels } & Partial<Pick<Combined, 'frames' | 'rejected'>> {
    const images = files.map(({ image }) => image);
    const [combination, weightMode, normalization, rejection] = (
      ['combination', 'weightMode', 'normalization', 'rejection'] as const
    ).map((name) => ENUMERATIONS[name][this[name]]);
    const reject = rejection !== 'NoRejection' || combination === 'Median';
    if (combination === 'Minimum' || combination === 'Maximum') {
      if (reject || normalization !== 'NoNormalization')
        instead(`rejection or normalization with ${combination}`, 'takes the pixels as they are');
      for (const other of images.slice(1))
        imageOf(images[0]).apply(imageOf(other), combination === 'Minimum' ? ImageOp.Min : ImageOp.Max);
      return { image: images[0] };
    }
    if (combination === 'Median') instead('combination Median', 'takes the mean without outliers');
    const kind = masterKind(files[0], normalization);
    if (kind || rejection !== 'NoRejection') instead(`rejection ${rejection}`, 'finds outliers by its own method');
    if (kind) return { image: makeMaster(images, { kind }) };

    const weight = WEIGHTINGS[weightMode as keyof typeof WEIGHTINGS];
    if (!weight) instead(`weightMode ${weightMode}`, 'weights by noise');
    if (!/^(No|AdditiveWithScaling)/.test(normalization))
      instead(`normalization ${normalization}`, 'matches the stars and the sky');
    const planes = images.map((image) => ({ ...image, bayer: undefined }));
    return combine(planes, { weight, reject, matchLevels: normalization !== 'NoNormalization' });
  }

  #result(image: Pixels, files: readonly ImageFile[]): ImageFile {
    const [{ metadata, image: first }] = files;
    const pedestal = this.subtractPedestals ? Math.abs(cardNumber(metadata.cards, 'PEDESTAL') ?? 0) : 0;
    const kept = metadata.cards.filter(({ key }) => !OWN_CARD.test(key) && !(pedestal && key === 'PEDESTAL'));
    const cards = withHistory([...kept, { key: 'NCOMBINE', value: files.length }], 'integrated');
    const sampleType = this.generate64BitResult ? 'float64' : 'float32';
    const result = converted(truncated({ ...image, bayer: first.bayer }, -pedestal * PEDESTAL_UNIT), sampleType);
    return { image: result, metadata: { ...metadata, cards, sampleType } };
  }
}

/** By the header, or else by the normalization that is usual for each kind of master. Undefined for lights. */
function masterKind({ metadata: { cards } }: ImageFile, normalization: string): 'dark' | 'flat' | undefined {
  const type = String(cardValue(cards, 'IMAGETYP') ?? '');
  if (/light/i.test(type) || cardValue(cards, 'RBFREG') !== undefined) return undefined;
  if (normalization === 'NoNormalization' || /dark|bias/i.test(type)) return 'dark';
  return normalization.startsWith('Multiplicative') || /flat/i.test(type) ? 'flat' : undefined;
}

function instead(asked: string, done: string): void {
  warnOnce(`Warning: in the place of ${asked}, rbf's ImageIntegration ${done}.`);
}

function open(file: ImageFile, id: string): string {
  const window = ImageWindow.holding(file, id);
  window.show();
  return window.mainView.id;
}
