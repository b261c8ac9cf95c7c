import { MODEL_NAMES, type Width } from '@rbf/core';
import type { PixelOptions, SessionOptions } from '@rbf/register';
import { INTERPOLATIONS } from '@rbf/resample';
import { type Command, InvalidArgumentError, Option } from 'commander';

const BAYER_PATTERNS = ['RGGB', 'BGGR', 'GRBG', 'GBRG', 'none'];
const HIGHEST_PORT = 65535;
const DEPTHS = { '8': 'uint8', '16': 'uint16', '32': 'float32', '64': 'float64' } as const;

/** What `addPixelFlags` gives to an action. */
export interface PixelFlags extends Omit<PixelOptions, 'sampleType'> {
  readonly depth?: keyof typeof DEPTHS;
}

/** A flag with a fixed set of values, in any letter case. */
export function choice(flags: string, description: string, choices: readonly string[]): Option {
  return new Option(flags, description).choices(choices).argParser((text) => {
    const found = choices.find((each) => each.toLowerCase() === text.toLowerCase());
    if (found === undefined) throw new InvalidArgumentError(`Use one of ${choices.join(', ')}.`);
    return found;
  });
}

export function positiveNumber(text: string): number {
  return numberThat(text, (value) => value > 0, 'a number above 0');
}

function positiveInteger(text: string): number {
  return numberThat(text, (value) => value > 0 && Number.isInteger(value), 'a whole number from 1 up');
}

export function nonNegativeNumber(text: string): number {
  return numberThat(text, (value) => value >= 0, 'a number from 0 up');
}

export function portNumber(text: string): number {
  if (/^\d+$/.test(text) && Number(text) <= HIGHEST_PORT) return Number(text);
  throw new InvalidArgumentError(`Give a whole number up to ${HIGHEST_PORT}, or 0 for any free port.`);
}

/** Pixels, or spacings as in `3x`. */
export function kernelWidth(text: string): Width {
  return /x$/i.test(text) ? `${positiveNumber(text.slice(0, -1))}x` : positiveNumber(text);
}

function numberThat(text: string, isGood: (value: number) => boolean, wanted: string): number {
  const value = text.trim() === '' ? NaN : Number(text);
  if (Number.isFinite(value) && isGood(value)) return value;
  throw new InvalidArgumentError(`Give ${wanted}.`);
}

export function bayerFlag(): Option {
  return choice(
    '--bayer <pattern>',
    "the colour pattern of the first stored 2x2 pixels, in place of the header's",
    BAYER_PATTERNS,
  );
}

export function threadsFlag(): Option {
  return new Option('--threads <count>', 'worker threads (default: one for each core, as memory allows)').argParser(
    positiveInteger,
  );
}

export function shardFlag(): Option {
  return new Option('--shard <i/n>', 'share the work among n machines, and do part i, as in 2/8').argParser(parseShard);
}

function parseShard(text: string): SessionOptions['shard'] {
  const [, index, count] = (/^(\d+)\/(\d+)$/.exec(text) ?? []).map(Number);
  if (index >= 1 && index <= count) return { index, count };
  throw new InvalidArgumentError('Give I/N with I from 1 to N, as in 2/8.');
}

/** The flags of `StarOptions`, but for `--align-channels`. */
export function addStarFlags(command: Command): void {
  command
    .optionsGroup('Stars:')
    .option('--mask <file>', 'an image that is black where no stars are to be taken')
    .addOption(bayerFlag())
    .addOption(choice('--ser-byte-order <order>', 'for a 16-bit SER video that reads as noise', ['little', 'big']));
}

/** The flags of `FitOptions`. */
export function addFitFlags(command: Command): void {
  command
    .optionsGroup('Model (by default, whichever predicts the stars best):')
    .addOption(choice('--model <name>', 'how a frame may be bent to fit the reference', ['auto', ...MODEL_NAMES]))
    .option('--width <size>', "the kernel's width in pixels, or in star spacings as in 3x", kernelWidth)
    .option('--smoothing <lambda>', '0 follows the stars most closely, and more is smoother', nonNegativeNumber);
}

export function addPixelFlags(command: Command): void {
  command
    .optionsGroup('Pixels:')
    .addOption(choice('--interpolation <name>', 'how pixels are resampled; by default lanczos3', INTERPOLATIONS))
    .option('--no-clamp', 'allow dark rings around bright stars, so that resampling is linear')
    .option('--conserve-flux', "keep each star's total, not the surface brightness")
    .addOption(choice('--format <name>', "by default the input's", ['fits', 'xisf', 'tiff', 'png']))
    .addOption(choice('--depth <bits>', "32 and 64 are floats; by default the input's", Object.keys(DEPTHS)))
    .addOption(choice('--fill <value>', 'for pixels with no data; by default 0', ['0', 'nan']));
}

export function alignChannelsFlag(): Option {
  return new Option('--align-channels', 'line up each colour by itself, to remove colour fringes');
}

export function lensFlag(): Option {
  return new Option('--lens <file>', "another night's lens.json, for frames with few stars");
}

export function forceFlag(): Option {
  return new Option('--force', 'replace files that rbf did not write');
}

/** The flags, with those of `addPixelFlags` as the library takes them. */
export function withPixelOptions<Flags extends PixelFlags>(flags: Flags): Flags & PixelOptions {
  return {
    ...flags,
    depth: undefined,
    sampleType: flags.depth && DEPTHS[flags.depth],
    fill: flags.fill === 'nan' ? 'nan' : 'zero',
  };
}

export function addCalibrationFlags(command: Command): void {
  const another = (path: string, paths: string[] = []): string[] => [...paths, path];
  command
    .optionsGroup('Calibration (by default, whatever is found among the inputs; each can be repeated):')
    .option('--darks <path>', 'a folder or file of darks, or a master', another)
    .option('--flats <path>', 'the same for flats', another)
    .option('--biases <path>', 'the same for biases', another);
}
