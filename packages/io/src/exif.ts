import { cardValue } from './cards.ts';
import { FileFault } from './errors.ts';
import { memorySource, type Source } from './source.ts';
import { type Directory, readDirectory } from './tiff/directory.ts';
import { exposureTime } from './time.ts';
import type { Card } from './types.ts';

/** What a camera notes about an exposure, in a raw file or in Exif. */
interface CameraNotes {
  readonly camera?: string;
  /** By the camera's clock, with a zone if it knew one. */
  readonly time?: string;
  readonly seconds?: number;
  readonly iso?: number;
  readonly focalLength?: number;
  readonly fNumber?: number;
}

const EXIF_TAG = {
  make: 271,
  model: 272,
  seconds: 33434,
  fNumber: 33437,
  directory: 34665,
  iso: 34855,
  time: 36867,
  zone: 36881,
  focalLength: 37386,
  subseconds: 37521,
} as const;

/** The cards in which capture programs say the same. */
export function cameraCards({ camera, time = '', seconds, iso, focalLength, fNumber }: CameraNotes): Card[] {
  const start = exposureTime([{ key: 'DATE-OBS', value: time }])?.replace('Z', '');
  const clock = /[+-]\d\d:\d\d$/.test(time) ? 'UTC' : "By the camera's clock, in an unknown zone";
  return [
    { key: 'INSTRUME', value: camera },
    { key: 'DATE-OBS', value: start, comment: clock },
    { key: 'EXPTIME', value: seconds, comment: 'Seconds' },
    { key: 'ISOSPEED', value: iso },
    { key: 'FOCALLEN', value: focalLength, comment: 'Millimetres' },
    { key: 'FOCRATIO', value: fNumber },
  ].filter(({ value }) => value);
}

/** `cards`, after those that they lack and that a TIFF file or an Exif block can give. Damaged Exif gives none. */
export async function withExifCards(cards: readonly Card[], exif: Source | Uint8Array | undefined): Promise<Card[]> {
  try {
    const notes = exif ? await readNotes(exif instanceof Uint8Array ? memorySource(exif) : exif) : {};
    return [...cameraCards(notes).filter(({ key }) => cardValue(cards, key) === undefined), ...cards];
  } catch (error) {
    if (error instanceof FileFault) return [...cards];
    throw error;
  }
}

async function readNotes(source: Source): Promise<CameraNotes> {
  const first = await readDirectory(source);
  const [start] = await first.numbers(EXIF_TAG.directory);
  const exif = start ? await readDirectory(source, start) : first;
  const [make, model] = [await readText(first, EXIF_TAG.make), await readText(first, EXIF_TAG.model)];
  const fraction = /^\d+/.exec(await readText(exif, EXIF_TAG.subseconds))?.[0] ?? '0';
  const zone = /^[+-]\d\d:\d\d$/.exec(await readText(exif, EXIF_TAG.zone))?.[0] ?? '';
  return {
    // Canon and Nikon repeat the make in the model.
    camera: model.startsWith(make.split(' ')[0]) ? model : `${make} ${model}`.trim(),
    time: `${await readText(exif, EXIF_TAG.time)}.${fraction}${zone}`,
    seconds: await readRatio(exif, EXIF_TAG.seconds),
    iso: (await exif.numbers(EXIF_TAG.iso)).at(0),
    focalLength: await readRatio(exif, EXIF_TAG.focalLength),
    fNumber: await readRatio(exif, EXIF_TAG.fNumber),
  };
}

async function readText(directory: Directory, tag: number): Promise<string> {
  return (await directory.bytes(tag)).toString('latin1').split('\0')[0].trim();
}

async function readRatio(directory: Directory, tag: number): Promise<number | undefined> {
  const bytes = await directory.bytes(tag);
  if (bytes.length < 8) return undefined;
  const [above, below] = [0, 4].map((at) => (directory.bigEndian ? bytes.readUInt32BE(at) : bytes.readUInt32LE(at)));
  return below > 0 ? above / below : undefined;
}
