import type { OutlierMap } from '@rbf/combine/internal';
import type { Image as Pixels } from '@rbf/core';
import { cardNumber, type ImageFile } from '@rbf/io';
import { warn } from '../objects/console.ts';
import { converted, truncated } from '../objects/samples.ts';
import { ImageWindow } from '../objects/window.ts';
import { ESTIMATE_PARAMETERS } from './estimates.ts';
import { type FileRow, loadReal, PEDESTAL_UNIT, shapeOf, sourcesOf, withHistory } from './files.ts';
import { ENUMERATIONS, HARMLESS, IGNORED } from './image-integration-parameters.ts';
import { instead, integrate, type Integrated, type NamedFile } from './integrate.ts';
import { ProcessInstance, reviewParameters, type WithConstants, withConstants } from './process.ts';

type Enumerations = typeof ENUMERATIONS;

/** Cards that describe one frame, and not the result. */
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
  weightKeyword = '';
  normalization: number = Base.AdditiveWithScaling;
  /** Any but `NoRejection` is done by rbf's own method. */
  rejection: number = Base.NoRejection;
  /** Pixels of 0 have no data. */
  rangeClipLow = true;
  subtractPedestals = true;
  generate64BitResult = false;
  generateRejectionMaps = true;
  /** Closes the windows of the run before. */
  closePreviousImages = false;
  /** The identifiers of the windows that a run made. There is never a slope map. */
  integrationImageId = '';
  lowRejectionMapImageId = '';
  highRejectionMapImageId = '';
  slopeMapImageId = '';
  /** After a run, a row for each enabled image: its weight beside the first's, its low and its high outliers, each for three channels. */
  imageData: number[][] = [];
  numberOfChannels = 0;
  numberOfPixels = 0;
  totalPixels = 0;
  totalRejectedLowRK = 0;
  totalRejectedLowG = 0;
  totalRejectedLowB = 0;
  totalRejectedHighRK = 0;
  totalRejectedHighG = 0;
  totalRejectedHighB = 0;

  /** The windows of the last run of any instance. */
  static #previous: ImageWindow[] = [];

  constructor() {
    super();
    Object.assign(this, IGNORED);
  }

  override processId(): string {
    return 'ImageIntegration';
  }

  /** Makes a new window, `integration`, which becomes the active one. */
  executeGlobal(): boolean {
    reviewParameters('ImageIntegration', this, {
      defaults: new ImageIntegration(),
      isUsed: (name) => !(name in IGNORED),
      harmless: [ESTIMATE_PARAMETERS, HARMLESS],
      enumerations: ENUMERATIONS,
    });
    const files = this.#load();
    const integrated = integrate(files, {
      combination: ENUMERATIONS.combination[this.combination],
      weightMode: ENUMERATIONS.weightMode[this.weightMode],
      normalization: ENUMERATIONS.normalization[this.normalization],
      rejection: ENUMERATIONS.rejection[this.rejection],
      weightKeyword: this.weightKeyword,
      rangeClipLow: this.rangeClipLow,
    });
    this.#record(integrated, files.length);
    this.#open(this.#result(integrated.image, files), this.generateRejectionMaps ? integrated.outliers : undefined);
    warn(`${files.length} images -> ${this.integrationImageId}`);
    return true;
  }

  #load(): NamedFile[] {
    const sources = sourcesOf('ImageIntegration.images', this.images).flatMap((source) => source ?? []);
    if (this.images.some((row) => row[0] && row[3]))
      instead('local normalization data', "fits each frame's sky by itself");
    const files = sources.map((source) => ({ ...loadReal(source), name: source.name }));
    const shape = shapeOf(files[0].image);
    const odd = files.find(({ image }) => shapeOf(image) !== shape);
    if (!odd) return files;
    throw new Error(`${odd.name}: is ${shapeOf(odd.image)}, but the first image is ${shape}. Align them first.`);
  }

  #record({ image, weights, outliers }: Integrated, frames: number): void {
    const three = (values?: readonly number[]): number[] => [0, 1, 2].map((channel) => values?.[channel] ?? 0);
    this.imageData = Array.from({ length: frames }, (_, i) => [
      ...Array<number>(3).fill(weights ? weights[i] / weights[0] : 1),
      ...three(outliers?.low.counts[i]),
      ...three(outliers?.high.counts[i]),
    ]);
    const totals = (first: number): number[] =>
      [0, 1, 2].map((channel) => this.imageData.reduce((sum, row) => sum + row[first + channel], 0));
    [this.totalRejectedLowRK, this.totalRejectedLowG, this.totalRejectedLowB] = totals(3);
    [this.totalRejectedHighRK, this.totalRejectedHighG, this.totalRejectedHighB] = totals(6);
    this.numberOfChannels = image.channels.length;
    this.numberOfPixels = image.width * image.height;
    this.totalPixels = this.numberOfPixels * frames;
  }

  #open(result: ImageFile, maps?: Record<'low' | 'high', OutlierMap>): void {
    if (this.closePreviousImages) for (const window of ImageIntegration.#previous) window.forceClose();
    const metadata = { format: 'xisf', sampleType: 'float32', cards: [] } as const;
    const windows = [
      ImageWindow.holding(result, 'integration'),
      ...Object.entries(maps ?? {}).map(([side, { image }]) =>
        ImageWindow.holding({ image, metadata }, `rejection_${side}`),
      ),
    ];
    windows[0].show();
    [this.integrationImageId, this.lowRejectionMapImageId = '', this.highRejectionMapImageId = ''] = windows.map(
      ({ mainView }) => mainView.id,
    );
    ImageIntegration.#previous = windows;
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
