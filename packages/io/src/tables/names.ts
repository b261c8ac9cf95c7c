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

/** Lower case, without a unit in brackets and without punctuation: "To X (px)" gives "tox". */
function plainName(name: string): string {
  return name
    .normalize('NFKC')
    .toLowerCase()
    .replace(/(?<=.)[([].*$/s, '')
    .replace(/[^\p{L}\p{N}]/gu, '');
}

function namesOf(quantity: Quantity, axis = ''): string[] {
  return NAMES[quantity].replaceAll('#', axis).split(' ');
}

export function findColumn(columns: readonly TableColumn[], quantity: Quantity, axis = ''): TableColumn | undefined {
  const plain = columns.map(({ name }) => plainName(name));
  const name = namesOf(quantity, axis).find((candidate) => plain.includes(candidate));
  if (name === undefined) return undefined;
  const column = columns[plain.indexOf(name)];
  if (plain.lastIndexOf(name) === plain.indexOf(name)) return column;
  throw badTable(`has two columns named ${quote(column.name)}. Rename or remove one.`);
}

/** Whether these are the names of a table of places, in pixels or on the sky. */
export function namesPlaces(names: readonly string[]): boolean {
  const plain = new Set(names.map(plainName));
  const has = (quantity: Quantity, axis?: string): boolean => namesOf(quantity, axis).some((name) => plain.has(name));
  return (has('position', 'x') && has('position', 'y')) || (has('rightAscension') && has('declination'));
}

/** SExtractor's columns count from 1 in whatever kind of file they are. */
export function isSExtractorName(name: string): boolean {
  return /^[xy](win|psf)?image(dbl)?$/.test(plainName(name));
}
