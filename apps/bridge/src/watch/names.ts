import { folded } from '@rbf/register/internal';

/** Windows allows paths of 260 letters, and an output's holds a target, a filter and a frame's name. */
const LONGEST_FOLDER_NAME = 48;

/** Whether two names of targets or filters mean the same, as `M 31` and `m31` do. */
export function isSameName(first: string, second: string): boolean {
  const [a, b] = [first, second].map((name) => folded(name).replace(/\s/g, ''));
  return a === b;
}

/** Text from a header as a name that every system allows, and that cannot lead out of its folder. */
export function folderName(text: string, fallback: string): string {
  const name = text
    .replace(/[<>:"/\\|?*\p{Cc}\s]+/gu, '_')
    .slice(0, LONGEST_FOLDER_NAME)
    .replace(/^[._]+|[._]+$/g, '');
  return name.replace(/^(con|prn|aux|nul|com\d|lpt\d)(?=\.|$)/i, '$1_') || fallback;
}

/** `wanted`, with a number behind it if it is taken. */
export function freeName(wanted: string, taken: readonly string[]): string {
  const others = new Set(taken.map(folded));
  let name = wanted;
  for (let number = 2; others.has(folded(name)); number++) name = `${wanted}_${number}`;
  return name;
}
