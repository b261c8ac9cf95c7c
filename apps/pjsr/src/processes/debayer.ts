import type { ImageFile } from '@rbf/io';
import { demosaic } from '@rbf/resample';
import { mosaicCards } from '../alignment/drizzle-data.ts';
import { ProcessInstance, reviewParameters, type WithConstants, withConstants } from './process.ts';
import { type Source, sourceOfView } from './sources.ts';
import { warnOnce } from '../objects/console.ts';
import { truncated } from '../objects/samples.ts';
import { ImageWindow, type View } from '../objects/window.ts';
import { ESTIMATE_ENUMERATIONS, ESTIMATE_PARAMETERS } from './estimates.ts';
import { CFA_PATTERNS, type FileRow, forEachFile, loadReal, sourcesOf, withHistory, withPattern } from './files.ts';

const OWN_ENUMERATIONS = {
  debayerMethod: ['SuperPixel', 'Bilinear', 'VNG'],
  onError: ['OnError_Continue', 'OnError_Abort', 'OnError_AskUser'],
} as const;
type Enumerations = typeof OWN_ENUMERATIONS & typeof ESTIMATE_ENUMERATIONS & { cfaPattern: typeof CFA_PATTERNS };
const ENUMERATIONS: Enumerations = { ...OWN_ENUMERATIONS, ...ESTIMATE_ENUMERATIONS, cfaPattern: CFA_PATTERNS };

const Base: WithConstants<Enumerations[keyof Enumerations][number], ProcessInstance> = withConstants(
  ProcessInstance,
  ENUMERATIONS,
);

/** PixInsight's process, done by `@rbf/resample`. */
export class Debayer extends Base {
  targetItems: FileRow[] = [];
  cfaPattern: number = Base.Auto;
  /** The older name for `cfaPattern`. */
  bayerPattern: number = Base.Auto;
  /** Any is done by rbf's own method, at full size. */
  debayerMethod: number = Base.VNG;
  fbddNoiseReduction = 0;
  outputRGBImages = true;
  /** Also writes a file for each colour, with `_R`, `_G` and `_B`. */
  outputSeparateChannels = false;
  outputDirectory = '';
  outputPrefix = '';
  outputPostfix = '_d';
  outputExtension = '.xisf';
  overwriteExistingFiles = false;
  onError: number = Base.OnError_Continue;
  /** A row for each target, after a run, which begins with the result's path. */
  outputFileData: [path: string][] = [];
  /** The identifier of the window that `executeOn` made. */
  outputImage = '';

  override processId(): string {
    return 'Debayer';
  }

  executeGlobal(): boolean {
    this.#review();
    const sources = sourcesOf('Debayer.targetItems', this.targetItems);
    const { paths, succeeded } = forEachFile(sources, this, this.onError === Base.OnError_Abort, (source, outputs) => {
      const { image, metadata } = this.#demosaic(source);
      const put = (channels: ImageFile['image']['channels'], file: string): string =>
        outputs.put({ image: { ...image, channels }, metadata }, source, { file });
      const apart = this.outputSeparateChannels
        ? [...'RGB'].map((name, c) => put([image.channels[c].slice()], `_${name}`))
        : [];
      return this.outputRGBImages || apart.length === 0 ? put(image.channels, '') : apart[0];
    });
    this.outputFileData = paths.map((path) => [path ?? '']);
    return succeeded;
  }

  /** Makes a new window, `<id>_RGB_<method>`, which becomes the active one. */
  executeOn(...[view]: [view: View, swapFile?: boolean]): boolean {
    this.#review();
    const source = sourceOfView(this, view);
    const id = `${view.id}_RGB_${ENUMERATIONS.debayerMethod[this.debayerMethod]}`;
    this.outputImage = ImageWindow.showing(this.#demosaic(source), id);
    return true;
  }

  #review(): void {
    reviewParameters('Debayer', this, {
      defaults: new Debayer(),
      isUsed: (name) => name !== 'fbddNoiseReduction',
      harmless: [ESTIMATE_PARAMETERS, /^(showImages|cfaSourceFilePath)$/],
      enumerations: ENUMERATIONS,
    });
    const method = ENUMERATIONS.debayerMethod[this.debayerMethod];
    warnOnce(`Warning: rbf's Debayer does not support debayerMethod ${method}. It uses its own method, at full size.`);
  }

  #demosaic(source: Source): ImageFile {
    const file = loadReal(source);
    const mosaic = withPattern(file, this.cfaPattern || this.bayerPattern);
    if (mosaic.channels.length > 1) throw new Error('It is in colour already.');
    if (!mosaic.bayer) throw new Error('Its header names no colour pattern. Set Debayer.cfaPattern.');
    const cards = [
      ...file.metadata.cards.filter(({ key }) => key !== 'BAYERPAT'),
      ...mosaicCards(source, mosaic.bayer),
    ];
    return {
      image: truncated(demosaic(mosaic, { zeroIsData: true })),
      metadata: {
        ...file.metadata,
        cards: withHistory(cards, `demosaiced from ${mosaic.bayer}`),
        sampleType: 'float32',
      },
    };
  }
}
