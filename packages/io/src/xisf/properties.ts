// The standard properties of an XISF image, and their counterparts among FITS cards.
import { cardValue, parseNumber } from '../cards.ts';
import { resizedBinning } from '../pixel-size.ts';
import type { Card, Metadata, XisfElement } from '../types.ts';
import { isSolution } from './solution.ts';

/** Each property's card. The card's unit is the property's, but for lengths of the telescope: see `MILLIMETRES`. */
const CARD_KEYS: ReadonlyMap<string | undefined, string> = new Map([
  ['Observation:Time:Start', 'DATE-OBS'],
  ['Observation:Time:End', 'DATE-END'],
  ['Observation:Object:Name', 'OBJECT'],
  ['Observation:Center:RA', 'RA'],
  ['Observation:Center:Dec', 'DEC'],
  ['Observation:CelestialReferenceSystem', 'RADESYS'],
  ['Observation:Equinox', 'EQUINOX'],
  ['Observation:Location:Latitude', 'SITELAT'],
  ['Observation:Location:Longitude', 'SITELONG'],
  ['Observation:Location:Elevation', 'SITEELEV'],
  ['Observer:Name', 'OBSERVER'],
  ['Instrument:ExposureTime', 'EXPTIME'],
  ['Instrument:Filter:Name', 'FILTER'],
  ['Instrument:Focuser:Position', 'FOCUSPOS'],
  ['Instrument:Camera:Name', 'INSTRUME'],
  ['Instrument:Camera:Gain', 'EGAIN'],
  ['Instrument:Camera:ISOSpeed', 'ISOSPEED'],
  ['Instrument:Camera:ReadoutNoise', 'RDNOISE'],
  ['Instrument:Camera:XBinning', 'XBINNING'],
  ['Instrument:Camera:YBinning', 'YBINNING'],
  ['Instrument:Sensor:XPixelSize', 'XPIXSZ'],
  ['Instrument:Sensor:YPixelSize', 'YPIXSZ'],
  ['Instrument:Sensor:Temperature', 'CCD-TEMP'],
  ['Instrument:Sensor:TargetTemperature', 'SET-TEMP'],
  ['Instrument:Telescope:Name', 'TELESCOP'],
  ['Instrument:Telescope:FocalLength', 'FOCALLEN'],
  ['Instrument:Telescope:Aperture', 'APTDIA'],
]);
/** These cards count millimetres, where XISF counts metres. */
const MILLIMETRES = ['FOCALLEN', 'APTDIA'];
/** Places in the frame's own pixels. */
const PLACE_ID = /^Observation:Center:[XY]$/;

/** A card for each standard property that has none, so that every format and every stage gets what the file knows. */
export function cardsOfProperties(elements: readonly XisfElement[], cards: readonly Card[]): Card[] {
  return elements.flatMap((element) => {
    const key = CARD_KEYS.get(element.attributes.id);
    const value = key && cardValue(cards, key) === undefined ? cardValueOf(key, element) : undefined;
    return key && value !== undefined && value !== '' ? { key, value } : [];
  });
}

/** The text or the scalar that a property holds. */
function textOf({ attributes: { value, location }, text = '' }: XisfElement): string {
  return (value ?? (location ? Buffer.from(text, 'base64').toString() : text)).trim();
}

function cardValueOf(key: string, element: XisfElement): string | number | undefined {
  const text = textOf(element);
  if (key.startsWith('DATE-')) return inUtc(text);
  const number = element.attributes.type?.startsWith('String') ? undefined : parseNumber(text);
  return number === undefined ? text : MILLIMETRES.includes(key) ? Number((1000 * number).toPrecision(12)) : number;
}

/** FITS has no time zones. */
function inUtc(time: string): string | undefined {
  if (!/T.*[+-]\d/.test(time)) return time.replace(/Z$/, '');
  const date = new Date(time.replace(/([+-]\d\d)$/, '$1:00'));
  return Number.isNaN(date.getTime()) ? undefined : date.toISOString().replace('Z', '');
}

/** The ids of the properties of which no card tells. */
export function propertiesWithoutCards({ xisfElements = [] }: Pick<Metadata, 'xisfElements'>): string[] {
  const lost = xisfElements.filter((element) => !isSolution(element) && !CARD_KEYS.has(element.attributes.id));
  return lost.flatMap(({ attributes }) => attributes.id ?? []);
}

/** A frame's own elements, for pixels `factor` times as wide, with the astrometric solution of its reference. */
export function registeredElements(
  frame: Pick<Metadata, 'xisfElements'>,
  reference: Pick<Metadata, 'xisfElements'>,
  factor: number,
): XisfElement[] | undefined {
  const own = (frame.xisfElements ?? []).filter(
    (element) => !isSolution(element) && !PLACE_ID.test(element.attributes.id ?? ''),
  );
  const elements = [
    ...own.map((element) => resized(element, factor)),
    ...(reference.xisfElements ?? []).filter(isSolution),
  ];
  return elements.length > 0 ? elements : undefined;
}

function resized(element: XisfElement, factor: number): XisfElement {
  const { id = '', value = '' } = element.attributes;
  const number = parseNumber(value);
  const kind = /^Instrument:\w+:[XY](Binning|PixelSize)$/.exec(id)?.[1];
  if (factor === 1 || number === undefined || !kind) return element;
  const changed = kind === 'Binning' ? resizedBinning(number, factor) : number * factor;
  return { ...element, attributes: { ...element.attributes, value: String(changed) } };
}
