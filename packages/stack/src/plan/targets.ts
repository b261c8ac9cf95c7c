import { cardNumber } from '@rbf/io';
import { groupBy } from './clusters.ts';
import { filterKey, namesAlong } from './filters.ts';
import { cardText } from './settings.ts';
import type { SortedFrame } from './sort-files.ts';

export interface Target {
  readonly name?: string;
  readonly lights: readonly SortedFrame[];
}

const NO_NAME = /^(unknown|none|n\/?a|object|target|lights?|untitled)$/i;
const CATALOGUE_NAME = /(?<![a-z\d])(M|NGC|IC|Sh ?2-|LDN|LBN|Abell|vdB|Arp) ?\d{1,4}(?![a-z\d])/i;
/** As N.I.N.A., Ekos, SGP and ASIAIR name them: `M31 Panel 2`, `M31-Part_2`, `M31_1-2`. */
const PANEL_SUFFIX = /[ _-]*(panel|pane|tile|part|mosaic)[ _-]*\d+([_-]\d+)?$|[ _]\d\d?[_-]\d\d?$|(?<=\d)[_-]p?\d\d?$/i;
/** A catalogue's own number, as in `NGC 520`, follows a word with no digit. */
const NUMBERED = /^(.*\d.*?|.*(?=[_-]0))[ _-]+\d+$/;
/** In degrees: frames that point further apart show different targets, if their header does not give their field. */
const USUAL_REACH = 10;
const DEGREE = Math.PI / 180;

/** Divides lights by their OBJECT, by a catalogue's number in their names, or else by where they point. */
export function findTargets(lights: readonly SortedFrame[], joinPanels: boolean): Target[] {
  const named = withoutNumbering(lights.map((light) => ({ light, name: nameOf(light, joinPanels) })));
  const groups = groupBy(named, ({ name }) => name?.toLowerCase().replace(/[^\p{L}\d+]/gu, ''));
  const targets = groups.map((alike) => ({ name: alike[0].name, lights: alike.map(({ light }) => light) }));
  const nameless = targets.find(({ name }) => name === undefined);
  if (!nameless) return targets;
  const others = targets.filter((target) => target !== nameless);
  const fields = joinPanels ? [nameless.lights] : byPointing(nameless.lights);
  // One program of a night may have written the name, and another not.
  const isSame = others.length === 1 && fields.length === 1 && byPointing(lights).length === 1;
  return isSame ? [{ name: others[0].name, lights }] : [...others, ...fields.map((field) => ({ lights: field }))];
}

/** Some programs put the frame's number into OBJECT, as in `M13-001`. Then no two lights have the same name. */
function withoutNumbering<T extends { readonly name?: string }>(lights: readonly T[]): T[] {
  const stemOf = ({ name }: T): string | undefined => NUMBERED.exec(name ?? '')?.[1];
  const series = groupBy(lights, stemOf).filter(
    (alike) => stemOf(alike[0]) && alike.length > 2 && new Set(alike.map(({ name }) => name)).size === alike.length,
  );
  const numbered = new Set(series.flat());
  return lights.map((light) => (numbered.has(light) ? { ...light, name: stemOf(light) } : light));
}

function nameOf({ file, root, info, settings }: SortedFrame, joinPanels: boolean): string | undefined {
  const stated = cardText(info.metadata.cards, 'OBJECT', 'OBJNAME', 'TARGET');
  if (!stated || NO_NAME.test(stated)) return CATALOGUE_NAME.exec(namesAlong(file, root).join('/'))?.[0];
  // Observers write "M13 V" and "M13 B".
  const [, before, last] = /^(.*\w)[ _-]+(\w+)$/.exec(stated) ?? [];
  const name =
    last && settings.filter && filterKey(last) === filterKey(settings.filter) && !/^\d+$/.test(last) ? before : stated;
  return joinPanels && !/^sh ?2-\d+$/i.test(name) ? name.replace(PANEL_SUFFIX, '') || name : name;
}

/** Lights that do not say where they point go with the first field. */
function byPointing(lights: readonly SortedFrame[]): SortedFrame[][] {
  const fields: { pointings: Pointing[]; lights: SortedFrame[] }[] = [];
  for (const light of lights) {
    const own = pointingOf(light);
    const isNear = (other: Pointing): boolean => !own || angleBetween(own, other) < Math.max(own.reach, other.reach);
    let field = fields.find(({ pointings }) => pointings.length === 0 || pointings.some(isNear));
    if (!field) fields.push((field = { pointings: [], lights: [] }));
    field.lights.push(light);
    if (own) field.pointings.push(own);
  }
  return fields.map((field) => field.lights);
}

/** In degrees. */
interface Pointing {
  readonly ra: number;
  readonly dec: number;
  readonly reach: number;
}

function pointingOf({ info: { width, height, metadata } }: SortedFrame): Pointing | undefined {
  const { cards } = metadata;
  const angle = (key: string, degreesPerUnit: number): number => {
    const [, sign, ...parts] =
      /^([+-]?)(\d+)[ :](\d+)[ :]?([\d.]*)$/.exec(cardText(cards, `OBJCT${key}`, key) ?? '') ?? [];
    const size = parts.reduceRight((rest, part) => Number(part) + rest / 60, 0);
    return parts.length > 0 ? (sign === '-' ? -size : size) * degreesPerUnit : (cardNumber(cards, key) ?? NaN);
  };
  const [ra, dec] = [angle('RA', 15), angle('DEC', 1)];
  // A mount that is not connected reports 0 and 0.
  if (Number.isNaN(ra + dec) || (ra === 0 && dec === 0)) return undefined;
  const radiansPerPixel = (cardNumber(cards, 'XPIXSZ') ?? NaN) / 1000 / (cardNumber(cards, 'FOCALLEN') ?? NaN);
  // A mount that was not aligned is off by a degree or two.
  return { ra, dec, reach: 2 + ((Math.hypot(width, height) * radiansPerPixel) / DEGREE || USUAL_REACH) };
}

function angleBetween(a: Pointing, b: Pointing): number {
  const [from, to] = [a.dec * DEGREE, b.dec * DEGREE];
  const cosine = Math.sin(from) * Math.sin(to) + Math.cos(from) * Math.cos(to) * Math.cos((a.ra - b.ra) * DEGREE);
  return Math.acos(Math.min(1, cosine)) / DEGREE;
}
