import { basename, dirname } from 'node:path';
import { type Card, cardNumber, cardValue, FileError, inspectImage } from '@rbf/io';
import type { FrameAddress, FrameRecord, RegisteredRecord } from '@rbf/register';
import type { Fit, Row, Session } from './protocol.ts';
import type { LightView, NightView } from './stacks/protocol.ts';

/** What capture programs write for a field that was not filled in. */
const PLACEHOLDER = /^(unknown|none|n\/a)$/i;

type Labeller = (address: FrameAddress) => string;

/** The heading, and a row for each record. */
export async function describeSession(records: readonly FrameRecord[], night?: NightView): Promise<Session> {
  const label = labeller(records.flatMap((record) => [record, record.reference]));
  const references = [...new Set(records.map(({ reference }) => label(reference)))];
  const reference = references.length === 1 ? records[0].reference : undefined;
  const cards = reference ? await cardsOf(reference) : [];
  const text = (key: string): string =>
    String(cardValue(cards, key) ?? '')
      .trim()
      .replace(PLACEHOLDER, '');
  const exposure = cardNumber(cards, 'EXPTIME') ?? cardNumber(cards, 'EXPOSURE');
  const facts = [
    text('INSTRUME'),
    text('FILTER'),
    exposure ? `${+exposure.toPrecision(4)} s` : '',
    reference ? `${reference.width} × ${reference.height} px` : '',
    references.length > 1 ? `${references.length} different references:` : '',
    ...references.map((each) => `reference ${each}`),
  ];
  const lights = new Map(night?.stacks.flatMap((stack) => stack.lights).map((light) => [light.name, light]));
  const frames = records.map((record) => rowOf(record, label, lights.get(record.name)));
  if (night) {
    const targets = new Set(night.stacks.flatMap(({ target }) => target ?? []));
    return { title: [...targets].join(', ') || nightName(records), facts: [text('INSTRUME')].filter(Boolean), frames };
  }
  const title = text('OBJECT') || (reference ? `Registration of ${basename(dirname(reference.file))}` : 'Registration');
  return { title, facts: facts.filter(Boolean), frames };
}

/** The nearest folder around the first frame whose name says more than "lights". */
function nightName(records: readonly FrameRecord[]): string {
  const folders = dirname(records[0]?.file ?? '').split(/[\\/]/);
  return folders.findLast((name) => !/^lights?$/i.test(name)) || 'Stack';
}

/** File names, with their folder's where two are alike. */
export function labeller(addresses: readonly FrameAddress[]): Labeller {
  const firstOfName = new Map(addresses.map(({ file }) => [basename(file), file]));
  const clash = addresses.some(({ file }) => firstOfName.get(basename(file)) !== file);
  return ({ file, frameIndex }) => {
    const name = clash ? `${basename(dirname(file))}/${basename(file)}` : basename(file);
    return frameIndex === undefined ? name : `${name} frame ${frameIndex + 1}`;
  };
}

async function cardsOf({ file }: FrameAddress): Promise<readonly Card[]> {
  try {
    return (await inspectImage(file, { bayer: 'none' })).metadata.cards;
  } catch (error) {
    if (error instanceof FileError) return [];
    throw error;
  }
}

function rowOf(record: FrameRecord, label: Labeller, light?: LightView): Row {
  const { name, file, status, time, stars, fwhm } = record;
  const facts = { name, label: label(record), file, status, stars, fwhm, ...(time && { time: Date.parse(time) }) };
  if (record.status === 'refused') return { ...facts, notes: [record.reason] };
  const stacked = { weight: light?.weight, rejected: light?.rejected, leftOut: light?.reason };
  return {
    ...facts,
    ...stacked,
    notes: record.warnings,
    ...(status === 'registered' && { fit: fitOf(record, label) }),
  };
}

function fitOf(record: RegisteredRecord, label: Labeller): Fit {
  const { model, pairs, mirrored, shift, via } = record;
  const short = (value: number): number => +Number(value).toPrecision(6);
  return {
    ...{ model, pairs, mirrored, shift, via: via && label(via), bends: record.warp.type !== 'linear' },
    expectedError: short(record.expectedError),
    residual: short(record.residual),
    homographyResidual: short(record.homographyResidual),
    support: short(record.support),
    overlap: short(record.overlap),
    rotation: short(record.rotation),
    scale: short(record.scale),
  };
}
