import { groupBy, hoursOf } from './clusters.ts';
import { filterKey } from './filters.ts';
import type { SortedFrame } from './sort-files.ts';
import { findTargets } from './targets.ts';
import type { LightGroup } from './types.ts';

/** In characters, for each part of a name. */
const LONGEST_PART = 40;

function isColour({ settings }: SortedFrame): boolean {
  return settings.bayer !== undefined || settings.channelCount > 1;
}

/** One group for each target and filter. Colour and mono frames cannot share a stack. */
export function groupLights(
  lights: readonly SortedFrame[],
  joinPanels: boolean,
): (Omit<LightGroup, 'lights'> & { readonly lights: readonly SortedFrame[] })[] {
  const timeOf = ({ settings }: SortedFrame): number => hoursOf(settings) || Number.MAX_VALUE;
  const targets = findTargets(
    lights.toSorted((a, b) => timeOf(a) - timeOf(b)),
    joinPanels,
  );
  const groups = targets.flatMap(({ name: target, lights: all }, grid) =>
    groupBy(all, (light) => [filterKey(light.settings.filter), isColour(light)]).map((alike) => {
      const { filter } = alike[0].settings;
      const isMixed = all.some((light) => isColour(light) !== isColour(alike[0]));
      const parts = [
        targets.length > 1 && (target ?? `field${grid + 1}`),
        filter,
        isMixed && (isColour(alike[0]) ? 'colour' : !filter && 'mono'),
      ];
      return { parts, target, filter, grid, lights: alike };
    }),
  );
  // The disks of Windows and macOS do not tell r from R.
  const taken = new Set<string>();
  return groups.map(({ parts, ...group }) => {
    if (groups.length === 1) return { name: '', file: 'stack.fits', ...group };
    const base =
      parts
        .map((part) => safeName(part || ''))
        .filter(Boolean)
        .join('_') || 'unfiltered';
    let name = base;
    for (let number = 2; taken.has(name.toLowerCase()); number++) name = `${base}_${number}`;
    taken.add(name.toLowerCase());
    return { name, file: `stack_${name}.fits`, ...group };
  });
}

function safeName(text: string): string {
  return (text.match(/[\p{L}\d+-]+/gu) ?? []).join('_').slice(0, LONGEST_PART);
}
