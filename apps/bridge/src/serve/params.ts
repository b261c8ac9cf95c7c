import type { FrameOptions } from '@rbf/register';
import { CODES, RpcError } from './rpc.ts';

/** Every parameter of every method. */
export interface Params extends Pick<FrameOptions, (typeof STAR_PARAMS)[number] | (typeof FRAME_PARAMS)[number]> {
  readonly protocol: number;
  readonly file: string;
  readonly frameIndex?: number;
  readonly reference?: string;
  readonly registration: string | object;
  readonly points: readonly (readonly [number, number])[];
  readonly to?: 'reference' | 'frame';
}

export const STAR_PARAMS = ['bayer', 'serByteOrder', 'mask', 'alignChannels'] as const;
// prettier-ignore
export const FRAME_PARAMS = [
  'output', 'name', 'images', 'coverage', 'force', 'model', 'width', 'smoothing',
  'interpolation', 'clamp', 'conserveFlux', 'fill', 'format', 'sampleType',
] as const;

type Rule = readonly [wanted: string, isGood: (value: unknown) => boolean];

const TEXT: Rule = ['a string', (value) => typeof value === 'string' && value !== '' && !value.includes('\0')];
const FLAG: Rule = ['true or false', (value) => typeof value === 'boolean'];
const COUNT: Rule = ['a whole number from 0 up', (value) => Number.isInteger(value) && Number(value) >= 0];
const oneOf = (...choices: unknown[]): Rule => [`one of ${choices.join(', ')}`, (value) => choices.includes(value)];
const isPoint = (point: unknown): boolean => Array.isArray(point) && point.length === 2 && point.every(Number.isFinite);

const RULES: Record<keyof Params, Rule> = {
  protocol: COUNT,
  file: TEXT,
  frameIndex: COUNT,
  reference: TEXT,
  registration: [
    'a result of "register", or the path of a .rbf.json',
    (value) => TEXT[1](value) || typeof value === 'object',
  ],
  points: ['a list of [x, y]', (value) => Array.isArray(value) && value.every(isPoint)],
  to: oneOf('reference', 'frame'),
  bayer: oneOf('RGGB', 'BGGR', 'GRBG', 'GBRG', 'none'),
  serByteOrder: oneOf('little', 'big'),
  mask: TEXT,
  alignChannels: FLAG,
  output: TEXT,
  name: ['a file name with no folder', (value) => TEXT[1](value) && !/[\\/]/.test(value as string)],
  images: FLAG,
  coverage: FLAG,
  force: FLAG,
  model: TEXT,
  width: [
    'a number of pixels above 0, or star spacings as in "3x"',
    (value) => Number(typeof value === 'string' ? /^(.*)x$/.exec(value)?.[1] : typeof value === 'number' && value) > 0,
  ],
  smoothing: ['a number from 0 up', (value) => typeof value === 'number' && value >= 0],
  interpolation: TEXT,
  clamp: FLAG,
  conserveFlux: FLAG,
  fill: oneOf('zero', 'nan'),
  format: oneOf('fits', 'xisf', 'tiff', 'png'),
  sampleType: oneOf('uint8', 'uint16', 'float32', 'float64'),
};

/** Refuses unknown names too, since a misspelt option would otherwise do nothing in silence. Null counts as absent. */
export function readParams<Name extends keyof Params>(
  given: Readonly<Record<string, unknown>>,
  required: readonly Name[],
  optional: readonly Name[] = [],
): Pick<Params, Name> {
  const present = Object.entries(given).filter(([, value]) => value !== null);
  const known: readonly string[] = [...required, ...optional];
  const refuse = (message: string): RpcError => new RpcError(CODES.params, message);
  for (const [name, value] of present) {
    if (!known.includes(name)) throw refuse(`There is no parameter "${name}" here. Use ${known.join(', ')}.`);
    const [wanted, isGood] = RULES[name as Name];
    if (!isGood(value)) throw refuse(`"${name}" must be ${wanted}.`);
  }
  const missing = required.find((name) => !present.some(([key]) => key === name));
  if (missing) throw refuse(`"${missing}" is missing. Give ${RULES[missing][0]}.`);
  return Object.fromEntries(present) as Pick<Params, Name>;
}
