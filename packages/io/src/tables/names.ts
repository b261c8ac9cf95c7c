import { isImageJ, otherUnitOf } from './conventions.ts';
import { badTable, quote, type TableColumn } from './table.ts';

/** The names that each quantity goes by, best first, as `plainName` spells them. `#` stands for the axis. */
const NAMES = {
  position:
    '# #winimage #psfimage #image #imagedbl #centroid #fit #pos #pix #pixel #px #coord pixel# from# #from source# #1',
  target: 'to# #to target# #target reference# ref# #ref #2',
  flux: 'flux fluxauto fluxwin fluxbest fluxpsf fluxiso fluxaper fluxfit intensity brightness counts',
  magnitude: 'mag magnitude magauto magwin magbest magpsf magiso magaper photgmeanmag gmag vmag',
  variance: 'variance errx2winimage errx2image',
  deviation: 'errawinimage erraimage',
  fwhm: 'fwhm fwhmimage',
  rightAscension: 'xworld alphaj2000 alphawinj2000 ra raj2000 raicrs radeg',
  declination: 'yworld deltaj2000 deltawinj2000 dec dej2000 decj2000 deicrs decdeg',
} as const;

export type Quantity = keyof typeof NAMES;

/** An ending that says how pixels are counted, as in "x_fits". */
const COUNTING = /(?<=.)[ _-](fits|ds9|iraf|[01][ _-]?based)$/i;

/** Lower case, without a unit in brackets and without punctuation: "To X (px)" gives "tox". */
function plainName(name: string): string {
  return name
    .normalize('NFKC')
    .toLowerCase()
    .replace(/(?<=.)[([].*$/s, '')
    .replace(COUNTING, '')
    .replace(/[^\p{L}\p{N}]/gu, '');
}

function namesOf(quantity: Quantity, axis = ''): string[] {
  return NAMES[quantity].replaceAll('#', axis).split(' ');
}

export function findColumn(columns: readonly TableColumn[], quantity: Quantity, axis = ''): TableColumn | undefined {
  const plain = columns.map(({ name }) => plainName(name));
  const name = namesOf(quantity, axis).find((candidate) => plain.includes(candidate));
  if (name === undefined) return undefined;
  const [best, second] = columns.filter((_, index) => plain[index] === name).sort((a, b) => rank(a) - rank(b));
  if (!second || rank(best) < rank(second)) return best;
  throw badTable(`has two columns named ${quote(best.name)}. Rename or remove one.`);
}

/** Some programs give each position in several ways. The one that needs the least conversion comes first. */
function rank(column: TableColumn): number {
  return isImageJ(column) || otherUnitOf(column) ? 2 : Number(COUNTING.test(column.name));
}

/** Whether a column of this name holds a coordinate in pixels. */
export function isCoordinateName(name: string): boolean {
  const names = ['x', 'y'].flatMap((axis) => [...namesOf('position', axis), ...namesOf('target', axis)]);
  return names.includes(plainName(name));
}

/** Whether these are the names of a table of places, in pixels or on the sky. */
export function namesPlaces(names: readonly string[]): boolean {
  const plain = new Set(names.map(plainName));
  const has = (quantity: Quantity, axis?: string): boolean => namesOf(quantity, axis).some((name) => plain.has(name));
  return (has('position', 'x') && has('position', 'y')) || (has('rightAscension') && has('declination'));
}
