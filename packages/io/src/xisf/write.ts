import type { Image } from '@rbf/core';
import { cardWord, frameKind } from '../cards.ts';
import { formatValue } from '../fits/format-cards.ts';
import { bytesOf, SAMPLE_TYPES } from '../samples.ts';
import type { Card, Chunks, Metadata } from '../types.ts';
import { packageVersion } from '../version.ts';
import { countsFromLastRow } from '../wcs.ts';
import { ORIENTATIONS, PREAMBLE_BYTES, SAMPLE_FORMATS, SIGNATURE } from './names.ts';
import { isSolution, solutionOfCards } from './solution.ts';

/** PixInsight starts its blocks on multiples of this. */
const ALIGNMENT_BYTES = 4096;

export function* encodeXisf(image: Image, metadata: Metadata): Chunks {
  const { sampleType, range } = metadata;
  // Integers should state their bounds only if they are not the type's own.
  const isDefault = range?.[0] === 0 && range[1] === SAMPLE_TYPES[sampleType].max;
  const bounds = isDefault ? undefined : range;
  const xmlFor = (dataStart: number): string => headerXml(image, { ...metadata, range: bounds }, dataStart);
  // The header names the place of the pixels, so it is measured with the longest number that can be.
  const longest = PREAMBLE_BYTES + Buffer.byteLength(xmlFor(Number.MAX_SAFE_INTEGER));
  const header = Buffer.alloc(Math.ceil(longest / ALIGNMENT_BYTES) * ALIGNMENT_BYTES);
  header.write(SIGNATURE);
  header.writeUInt32LE(header.write(xmlFor(header.length), PREAMBLE_BYTES), SIGNATURE.length);
  yield header;
  yield* image.channels.map(bytesOf);
}

function headerXml({ width, height, channels, bayer }: Image, metadata: Metadata, dataStart: number): string {
  const { sampleType, cards, range, iccProfile, orientation, pedestal, xisfElements = [] } = metadata;
  const attributes = {
    geometry: `${width}:${height}:${channels.length}`,
    sampleFormat: [...SAMPLE_FORMATS].find(([, type]) => type === sampleType)?.[0],
    bounds: range?.join(':'),
    colorSpace: channels.length < 3 ? 'Gray' : 'RGB',
    imageType: imageType(cards),
    offset: pedestal
      ? String(Number((pedestal * (range?.[1] ?? SAMPLE_TYPES[sampleType].max)).toPrecision(12)))
      : undefined,
    orientation: orientation ? ORIENTATIONS[orientation - 1] : undefined,
    location: `attachment:${dataStart}:${channels.length * channels[0].byteLength}`,
  };
  const solution = xisfElements.some(isSolution) || countsFromLastRow(cards) ? [] : solutionOfCards(cards);
  const carried = [...xisfElements, ...solution].map(({ name, attributes, text = '' }) =>
    element(name, attributes, escape(text, true)),
  );
  const children = [...cards.map(keywordXml), ...carried];
  if (bayer) children.push(element('ColorFilterArray', { pattern: bayer, width: '2', height: '2' }));
  if (iccProfile)
    children.push(element('ICCProfile', { location: 'inline:base64' }, bytesOf(iccProfile).toString('base64')));
  const properties = [
    element('Property', { id: 'XISF:CreationTime', type: 'TimePoint', value: creationTime(cards) }),
    element('Property', { id: 'XISF:CreatorApplication', type: 'String' }, `rbf ${packageVersion()}`),
  ];
  const body = [element('Image', attributes, children.join('\n')), element('Metadata', {}, properties.join('\n'))];
  const root = element('xisf', { version: '1.0', xmlns: 'http://www.pixinsight.com/xisf' }, body.join('\n'));
  return `<?xml version="1.0" encoding="UTF-8"?>\n${root}`;
}

function imageType(cards: readonly Card[]): string | undefined {
  const kind = frameKind(cards);
  const prefix = cardWord(cards, 'IMAGETYP').includes('MASTER') ? 'Master' : '';
  return kind && prefix + kind[0].toUpperCase() + kind.slice(1);
}

/** XISF requires a time. The exposure's stands in for the clock's, so that the same input gives the same bytes. */
function creationTime(cards: readonly Card[]): string {
  const time = /^\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d/.exec(cardWord(cards, 'DATE-OBS'))?.[0];
  return `${time && Date.parse(`${time}Z`) ? time : '1970-01-01T00:00:00'}Z`;
}

function keywordXml(card: Card): string {
  return element('FITSKeyword', { name: card.key, value: formatValue(card), comment: card.comment ?? '' });
}

/** `content` is markup. Attribute values are text, and are escaped. */
function element(name: string, attributes: Record<string, string | undefined>, content = ''): string {
  const pairs = Object.entries(attributes).map(([key, value]) =>
    value === undefined ? '' : ` ${key}="${escape(value)}"`,
  );
  return `<${name}${pairs.join('')}${content ? `>${content}</${name}>` : '/>'}`;
}

function escape(text: string, keepsLines = false): string {
  const printable = text.replace(/[\p{Cc}\p{Cs}\ufffe\uffff]/gu, (mark) =>
    keepsLines && '\t\n'.includes(mark) ? mark : ' ',
  );
  return printable.replace(/[<>&"]/g, (mark) => `&#${mark.charCodeAt(0)};`);
}
