// PixInsight keeps an astrometric solution in properties, and counts its pixels from the corner of the first stored one.
import { cardNumber, cardWord } from '../cards.ts';
import type { Card, XisfElement } from '../types.ts';

const PREFIX = 'PCL:AstrometricSolution:';
const SOLUTION_ID = /^((PCL:)?AstrometricSolution:|Transformation_ImageToProjection$)/;
const PROJECTIONS: ReadonlyMap<string | undefined, string> = new Map([
  ['Gnomonic', 'TAN'],
  ['Stereographic', 'STG'],
  ['ZenithalEqualArea', 'ZEA'],
  ['Orthographic', 'SIN'],
]);
const MATRIX_KEYS = ['1_1', '1_2', '2_1', '2_2'];
/** FITS counts pixels from 1, so the corner is at 0.5. */
const CORNER = 0.5;
/** In degrees: the native longitude and latitude of a zenithal projection's centre, and its usual longitude of the pole. */
const NATIVE_CENTRE = [0, 90];
const POLE_LONGITUDE = 180;

export function isSolution({ attributes: { id = '' } }: XisfElement): boolean {
  return SOLUTION_ID.test(id);
}

/** Whether the solution also describes distortion, which no card can. */
export function hasSplineSolution(elements: readonly XisfElement[] = []): boolean {
  return elements.some(
    (element) => isSolution(element) && /Spline|Distortion|^Transf/.test(element.attributes.id ?? ''),
  );
}

/** The linear part of a solution, as cards that count stored rows. Empty if there is none that cards can hold. */
export function cardsOfSolution(elements: readonly XisfElement[]): Card[] {
  const find = (name: string): XisfElement | undefined =>
    elements.find(({ attributes: { id } }) => id === PREFIX + name || id === `AstrometricSolution:${name}`);
  const [sky, pixel, matrix] = [
    'ReferenceCelestialCoordinates',
    'ReferenceImageCoordinates',
    'LinearTransformationMatrix',
  ].map((name) => doublesOf(find(name)));
  const system = find('ProjectionSystem');
  const code = PROJECTIONS.get(system ? (system.attributes.value ?? system.text?.trim()) : 'Gnomonic');
  if (!code || sky.length !== 2 || pixel.length !== 2 || matrix.length !== 4) return [];
  return [
    ...['RA---', 'DEC--'].map((axis, i) => ({ key: `CTYPE${i + 1}`, value: axis + code })),
    ...sky.map((value, i) => ({ key: `CRVAL${i + 1}`, value })),
    ...pixel.map((value, i) => ({ key: `CRPIX${i + 1}`, value: value + CORNER })),
    ...matrix.map((value, i) => ({ key: `CD${MATRIX_KEYS[i]}`, value })),
  ];
}

/** The reverse. PixInsight would guess from which end the cards count rows, and properties leave it no doubt. */
export function solutionOfCards(cards: readonly Card[]): XisfElement[] {
  const code = /^RA---(\w{3})/.exec(cardWord(cards, 'CTYPE1'))?.[1];
  const system = [...PROJECTIONS].find(([, each]) => each === code)?.[0];
  const [sky, pixel] = ['CRVAL', 'CRPIX'].map((key) => [1, 2].map((axis) => cardNumber(cards, key + axis) ?? NaN));
  const isPlain = (cardNumber(cards, 'LONPOLE') ?? POLE_LONGITUDE) === POLE_LONGITUDE;
  if (!system || !isPlain || [...sky, ...pixel].some(Number.isNaN)) return [];
  return [
    { name: 'Property', attributes: { id: `${PREFIX}ProjectionSystem`, type: 'String' }, text: system },
    doubles('ReferenceCelestialCoordinates', sky),
    doubles(
      'ReferenceImageCoordinates',
      pixel.map((value) => value - CORNER),
    ),
    doubles('ReferenceNativeCoordinates', NATIVE_CENTRE),
    doubles('CelestialPoleNativeCoordinates', [POLE_LONGITUDE, NATIVE_CENTRE[1]]),
    doubles('LinearTransformationMatrix', matrixOf(cards)),
  ];
}

/** Degrees for each pixel, row by row, from whichever of the standard's three spellings the cards use. */
function matrixOf(cards: readonly Card[]): number[] {
  const [cd, pc] = ['CD', 'PC'].map((kind) => MATRIX_KEYS.map((key) => cardNumber(cards, kind + key)));
  const steps = [1, 2].map((axis) => cardNumber(cards, `CDELT${axis}`) ?? 1);
  if (pc.some((value) => value !== undefined))
    return pc.map((value, i) => steps[i >> 1] * (value ?? Number(i % 3 === 0)));
  if (cd.some((value) => value !== undefined)) return cd.map((value) => value ?? 0);
  const angle = ((cardNumber(cards, 'CROTA2') ?? 0) * Math.PI) / 180;
  return [Math.cos(angle), -Math.sin(angle), Math.sin(angle), Math.cos(angle)].map((value, i) => value * steps[i & 1]);
}

function doublesOf(element?: XisfElement): number[] {
  if (!element?.attributes.type?.startsWith('F64')) return [];
  const bytes = Buffer.from(element.text ?? '', 'base64');
  const isBig = element.attributes.byteOrder === 'big';
  const values = Array.from({ length: bytes.length >> 3 }, (_, i) =>
    isBig ? bytes.readDoubleBE(8 * i) : bytes.readDoubleLE(8 * i),
  );
  return values.every(Number.isFinite) ? values : [];
}

function doubles(name: string, values: readonly number[]): XisfElement {
  const shape =
    values.length === 2 ? { type: 'F64Vector', length: '2' } : { type: 'F64Matrix', rows: '2', columns: '2' };
  const text = Buffer.from(Float64Array.from(values).buffer).toString('base64');
  return { name: 'Property', attributes: { id: PREFIX + name, ...shape, location: 'inline:base64' }, text };
}
