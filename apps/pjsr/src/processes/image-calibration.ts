import { calibrate, type Calibration, makeCalibration } from '@rbf/calibrate';
import type { Image as Pixels } from '@rbf/core';
import { cardNumber, type ImageFile } from '@rbf/io';
import { exposureSeconds } from '@rbf/io/internal';
import { ProcessInstance, reviewParameters, type WithConstants, withConstants } from './process.ts';
import { warnOnce } from '../objects/console.ts';
import { ImageOp } from '../objects/constants.ts';
import { imageOf } from '../objects/image.ts';
import { converted, truncated } from '../objects/samples.ts';
import { fullPath } from '../paths.ts';
import { ESTIMATE_ENUMERATIONS, ESTIMATE_PARAMETERS } from './estimates.ts';
import {
  CFA_PATTERNS,
  type FileRow,
  forEachFile,
  loadReal,
  PEDESTAL_UNIT,
  sourcesOf,
  withHistory,
  withPattern,
} from './files.ts';

const OWN_ENUMERATIONS = {
  pedestalMode: ['Literal', 'Keyword', 'CustomKeyword'],
  outputPedestalMode: ['OutputPedestal_Literal', 'OutputPedestal_Auto'],
  darkCFADetectionMode: ['DetectCFA', 'ForceCFA', 'IgnoreCFA'],
  outputSampleFormat: ['i16', 'i32', 'f32', 'f64'],
  onError: ['Continue', 'Abort', 'AskUser'],
} as const;
type Enumerations = typeof OWN_ENUMERATIONS & typeof ESTIMATE_ENUMERATIONS & { cfaPattern: typeof CFA_PATTERNS };
const ENUMERATIONS: Enumerations = { ...OWN_ENUMERATIONS, ...ESTIMATE_ENUMERATIONS, cfaPattern: CFA_PATTERNS };
const SAMPLE_TYPES = ['uint16', 'uint32', 'float32', 'float64'] as const;
const IGNORED = ['overscanEnabled', 'outputPedestalMode'];
/** They tune what is ignored, or only the overall level. */
const DETAILS = /^(overscan(Image|Regions)|darkOptimization|darkCFA|autoPedestal|flatScaleClipping)/;
/** From here up a camera's sample is saturated: those of 12 or 14 bits stop a little short of white. */
const SATURATED = 0.99;

const Base: WithConstants<Enumerations[keyof Enumerations][number], ProcessInstance> = withConstants(
  ProcessInstance,
  ENUMERATIONS,
);

interface MasterFiles {
  readonly bias?: ImageFile;
  /** With the bias in it. */
  readonly dark?: ImageFile;
  readonly flat?: Pixels;
}

/** PixInsight's process, done by `@rbf/calibrate`. */
export class ImageCalibration extends Base {
  targetFrames: FileRow[] = [];
  masterBiasEnabled = true;
  masterBiasPath = '';
  masterDarkEnabled = true;
  masterDarkPath = '';
  masterFlatEnabled = true;
  masterFlatPath = '';
  calibrateBias = true;
  /** Whether the master dark still holds the bias. */
  calibrateDark = true;
  /** Whether the master flat still holds the bias and the dark current. */
  calibrateFlat = false;
  /** Scales the dark by the exposure times. It needs a bias. */
  optimizeDarks = true;
  enableCFA = true;
  cfaPattern: number = Base.Auto;
  separateCFAFlatScalingFactors = false;
  pedestal = 0;
  pedestalMode: number = Base.Keyword;
  pedestalKeyword = '';
  overscanEnabled = false;
  outputDirectory = '';
  outputPrefix = '';
  outputPostfix = '_c';
  outputExtension = '.xisf';
  outputSampleFormat: number = Base.f32;
  outputPedestal = 0;
  outputPedestalMode: number = Base.OutputPedestal_Literal;
  overwriteExistingFiles = false;
  onError: number = Base.Continue;
  /** A row for each target, after a run: the path, and the dark's scale in each channel. */
  outputData: [path: string, ...scales: number[]][] = [];

  override processId(): string {
    return 'ImageCalibration';
  }

  executeGlobal(): boolean {
    reviewParameters('ImageCalibration', this, {
      defaults: new ImageCalibration(),
      isUsed: (name) => !IGNORED.includes(name),
      harmless: [ESTIMATE_PARAMETERS, DETAILS],
      enumerations: ENUMERATIONS,
    });
    const sources = sourcesOf('ImageCalibration.targetFrames', this.targetFrames);
    const masters = this.#loadMasters();
    const scales = new Map<unknown, number>();
    let last: { key: string; calibration: Calibration } | undefined;
    const { paths, succeeded } = forEachFile(sources, this, this.onError === Base.Abort, (source, outputs) => {
      const frame = loadReal(source);
      const image = withPattern(frame, this.cfaPattern);
      if (image.bayer && masters.flat && !(this.enableCFA && this.separateCFAFlatScalingFactors)) {
        warnOnce(
          "Warning: rbf's ImageCalibration scales each colour of the flat by itself, as if separateCFAFlatScalingFactors were on.",
        );
      }
      const darkScale = this.#darkScale(frame, masters);
      const saturation = frame.metadata.sampleType.startsWith('float') ? undefined : SATURATED;
      const options = { darkScale, saturation, offset: this.#pedestalOf(frame) };
      const key = JSON.stringify([options, image.width, image.height, image.bayer]);
      const planes = { bias: masters.bias?.image, dark: masters.dark?.image, flat: masters.flat };
      if (last?.key !== key) last = { key, calibration: makeCalibration(image, planes, options) };
      scales.set(source, darkScale);
      return outputs.put(this.#result(calibrate(image, last.calibration), frame), source);
    });
    this.outputData = paths.map((path, i) => [path ?? '', ...Array<number>(3).fill(scales.get(sources[i]) ?? 0)]);
    return succeeded;
  }

  #loadMasters(): MasterFiles {
    const [bias, dark, flat] = (['Bias', 'Dark', 'Flat'] as const).map((kind) => {
      if (!this[`master${kind}Enabled`]) return undefined;
      const path = this[`master${kind}Path`];
      if (!path)
        return void warnOnce(`Warning: ImageCalibration.master${kind}Path is empty, so no such master is used.`);
      const file = loadReal({ isFile: true, name: fullPath(path) });
      const pedestal = this.pedestalMode === Base.Literal ? 0 : this.#pedestalOf(file);
      if (pedestal) imageOf(file.image).apply(pedestal, ImageOp.Sub);
      return file;
    });
    if (bias && dark && !this.calibrateDark) imageOf(dark.image).apply(imageOf(bias.image), ImageOp.Add);
    if (!flat || !this.calibrateFlat) return { bias, dark, flat: flat?.image };
    const darkScale = this.#darkScale(flat, { bias, dark });
    const calibration = makeCalibration(flat.image, { bias: bias?.image, dark: dark?.image }, { darkScale });
    return { bias, dark, flat: calibrate(flat.image, calibration) };
  }

  #darkScale(frame: ImageFile, { bias, dark }: MasterFiles): number {
    if (!dark || !this.optimizeDarks) return 1;
    const [own = NaN, darks = NaN] = [frame, dark].map(({ metadata }) => exposureSeconds(metadata.cards));
    const canScale = bias !== undefined && darks > 0 && own >= 0;
    const how = canScale
      ? 'scales the dark by the exposure times'
      : 'needs a master bias and both exposure times, so the dark is not scaled';
    warnOnce(`Warning: for optimizeDarks, rbf's ImageCalibration ${how}.`);
    return canScale ? own / darks : 1;
  }

  #pedestalOf({ metadata: { cards } }: ImageFile): number {
    if (this.pedestalMode === Base.Literal) return this.pedestal * PEDESTAL_UNIT;
    const key = this.pedestalMode === Base.CustomKeyword ? this.pedestalKeyword : 'PEDESTAL';
    return Math.abs(cardNumber(cards, key) ?? 0) * PEDESTAL_UNIT;
  }

  #result(image: Pixels, { metadata }: ImageFile): ImageFile {
    const { outputPedestal: value } = this;
    const sampleType = SAMPLE_TYPES[this.outputSampleFormat];
    const kept = metadata.cards.filter(({ key }) => key !== 'PEDESTAL');
    const cards = withHistory([...kept, ...(value ? [{ key: 'PEDESTAL', value }] : [])], 'calibrated');
    return {
      image: converted(truncated(image, value * PEDESTAL_UNIT), sampleType),
      metadata: { ...metadata, cards, sampleType },
    };
  }
}
