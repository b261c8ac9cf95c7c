import type { XmlElement } from '@rgrove/parse-xml';
import { cardValue, frameKind, withoutLayout } from '../cards.ts';
import { corrupt, FileFault } from '../errors.ts';
import { COMMENTARY_KEYS, parseValue } from '../fits/parse-cards.ts';
import { MAX_HEADER_BYTES } from '../limits.ts';
import { isFloat, SAMPLE_TYPES } from '../samples.ts';
import type { Source } from '../source.ts';
import type { Card, Metadata, SampleType, XisfElement } from '../types.ts';
import { countingFromLastRow, hasSolversMark, isSolved, withoutWcs } from '../wcs.ts';
import { childElements, openBlock } from './block.ts';
import { ORIENTATIONS } from './names.ts';
import { cardsOfProperties } from './properties.ts';
import { cardsOfSolution } from './solution.ts';

export type Attributes = Record<string, string | undefined>;

/** The children of an image that still hold after resampling. A thumbnail does not. */
const CARRIED = ['Property', 'Resolution', 'RGBWorkingSpace', 'DisplayFunction'];
/** These tell where and how data lay in one particular file. */
const STORAGE_ATTRIBUTES = ['location', 'compression', 'subblocks', 'checksum', 'encoding', 'uid'];
/** For all the properties together, so that in base64 they fit a header that can be read again. */
const MAX_PROPERTY_BYTES = MAX_HEADER_BYTES / 4;

/** `siblings` are the root's children, and `children` the image's with their references followed. */
export async function readMetadata(
  source: Source,
  image: XmlElement,
  { siblings, children }: { readonly siblings: XmlElement[]; readonly children: XmlElement[] },
  type: SampleType,
): Promise<Metadata> {
  const { bounds, offset, orientation = '0', sampleFormat }: Attributes = image.attributes;
  const fullScale = sampleFormat === 'UInt64' ? 2 ** 64 : isFloat(type) ? NaN : SAMPLE_TYPES[type].max;
  const [black, white] = bounds?.split(':').map(Number) ?? [0, fullScale];
  const pedestal = Number(offset) / white;
  const turn = ORIENTATIONS.indexOf(orientation) + 1;
  const profile = children.find(({ name }) => name === 'ICCProfile');
  const { xisfElements, unread } = await readElements(source, children);
  if (siblings.filter(({ name }) => name === 'Image').length > 1) unread.push('further images');
  if (children.some(({ name }) => name === 'Table')) unread.push('XISF tables');
  return {
    format: 'xisf',
    sampleType: type,
    cards: readCards(image, children, xisfElements, isByPixInsight(siblings)),
    ...(white > Math.max(0, black) && Number.isFinite(white - black) && { range: [black, white] }),
    ...(turn > 1 && { orientation: turn }),
    ...(profile && { iccProfile: await readWhole(source, profile, MAX_HEADER_BYTES) }),
    ...(pedestal > 0 && pedestal < Infinity && { pedestal }),
    ...(xisfElements.length > 0 && { xisfElements }),
    ...(unread.length > 0 && { unread }),
  };
}

function isByPixInsight(siblings: readonly XmlElement[]): boolean {
  return siblings
    .flatMap((element) => (element.name === 'Metadata' ? childElements(element) : []))
    .some(({ attributes, text }) => attributes.id === 'XISF:CreatorApplication' && text.includes('PixInsight'));
}

/** What the properties add goes first, since the last card may be the mark of our own files. */
function readCards(
  image: XmlElement,
  children: XmlElement[],
  elements: XisfElement[],
  byPixInsight: boolean,
): readonly Card[] {
  const { imageType }: Attributes = image.attributes;
  const stated = withoutLayout(children.filter(({ name }) => name === 'FITSKeyword').map(readKeyword));
  const kind =
    imageType && cardValue(stated, 'IMAGETYP') === undefined && !frameKind(stated)
      ? [{ key: 'IMAGETYP', value: imageType }]
      : [];
  const solution = byPixInsight || !isSolved(stated) ? cardsOfSolution(elements) : [];
  const own = solution.length > 0 ? [...solution, ...withoutWcs(stated)] : stated;
  const cards = [...kind, ...cardsOfProperties(elements, stated), ...own];
  return byPixInsight && solution.length === 0 && !hasSolversMark(cards) ? countingFromLastRow(cards) : cards;
}

function readKeyword({ attributes }: XmlElement): Card {
  const { name = '', value = '', comment = '' }: Attributes = attributes;
  const key = name.trim().replace(/^HIERARCH +/, '');
  if (COMMENTARY_KEYS.includes(key)) return { key, comment: comment || value };
  // The comment has its own attribute, so a slash in an unquoted value is part of it.
  const isBareText = !value.trimStart().startsWith("'") && value.includes('/');
  return { ...(isBareText ? { key, value: value.trim() } : parseValue(key, value)), ...(comment && { comment }) };
}

/** A property that cannot be read costs only itself. */
async function readElements(
  source: Source,
  children: XmlElement[],
): Promise<{ xisfElements: XisfElement[]; unread: string[] }> {
  const xisfElements: XisfElement[] = [];
  const unread: string[] = [];
  let room = MAX_PROPERTY_BYTES;
  for (const child of children.filter(({ name }) => CARRIED.includes(name))) {
    const pairs = Object.entries(child.attributes).filter(
      ([key]) => /^[a-z]\w*$/i.test(key) && !STORAGE_ATTRIBUTES.includes(key),
    );
    const attributes: Attributes = Object.fromEntries(pairs);
    try {
      const bytes = 'location' in child.attributes ? await readWhole(source, child, room) : undefined;
      const text = bytes ? Buffer.from(bytes).toString('base64') : child.text;
      room -= bytes?.length ?? text.length;
      if (room < 0) throw corrupt('its properties are too large');
      if (bytes) attributes.location = 'inline:base64';
      xisfElements.push({ name: child.name, attributes, ...(text && { text }) });
    } catch (error) {
      if (!(error instanceof FileFault)) throw error;
      unread[0] = 'properties that are damaged or too large';
    }
  }
  return { xisfElements, unread };
}

async function readWhole(source: Source, element: XmlElement, maxBytes: number): Promise<Uint8Array> {
  const block = await openBlock(source, element);
  if (block.rawBytes > maxBytes) throw corrupt(`its ${element.name} claims ${block.rawBytes} bytes`);
  const bytes = new Uint8Array(block.rawBytes);
  await block.readInto(bytes);
  return bytes;
}
