import { FileError } from '@rbf/io';
import { groupBy, nightFrame, possibleMasters } from './clusters.ts';
import { groupLights } from './groups.ts';
import { assignSets, mastersOf } from './sets.ts';
import { type SortedFrame, sortFiles } from './sort-files.ts';
import { countText, planRows } from './table.ts';
import type { NightPlan, PlanOptions, SkippedFile } from './types.ts';

/** A light that is this many times shorter than the longest may be a flat or a bias that nothing marks. */
const DOUBTFUL_EXPOSURE_RATIO = 10;
/** In seconds: flats are seldom longer. */
const LONGEST_DOUBTFUL_EXPOSURE = 10;

/** Sorts the files of a night by their headers and names, and matches calibration frames to the lights. */
export async function makePlan(inputs: readonly string[], options: PlanOptions = {}): Promise<NightPlan> {
  if (inputs.length === 0) throw new RangeError('There are no inputs. Name files or folders.');
  const { frames, skipped } = await sortFiles(inputs, options);
  const lights = frames.filter(({ kind }) => kind === 'light');
  if (lights.length === 0) throw noLights(inputs[0], frames, skipped);
  const masters = possibleMasters(frames);
  const groups = groupLights(lights, options.joinPanels ?? false);
  const { sets, assigned } = assignSets(
    groups.flatMap((group) => group.lights),
    masters,
  );

  const notes = groups.flatMap((group) =>
    group.lights.flatMap((light) => assigned(light).warnings.map((text) => ({ text, group }))),
  );
  const warnings = groupBy(notes, ({ text }) => text).map((alike) => {
    if (alike.length === lights.length) return alike[0].text;
    const scopes = groupBy(alike, ({ group }) => group.file).map(({ length, 0: { group } }) =>
      length === group.lights.length ? group.file : `${countText(length, 'light')} of ${group.file}`,
    );
    return `${scopes.join(', ')}: ${alike[0].text}`;
  });
  const used = new Set(sets.flatMap(mastersOf).flatMap((master) => master.frames.map(({ file }) => file)));
  const unused = groupBy(
    frames.filter(({ kind, file }) => kind !== 'light' && !used.has(file)),
    ({ file }) => file,
  );
  const longest = lights.reduce((most, { settings }) => Math.max(most, settings.exposure ?? 0), 0);
  const isShort = ({ kind, given, settings: { exposure = Infinity } }: SortedFrame): boolean =>
    kind === 'light' && !given && exposure <= Math.min(LONGEST_DOUBTFUL_EXPOSURE, longest / DOUBTFUL_EXPOSURE_RATIO);
  const planned = groups.map((group) => ({
    ...group,
    lights: group.lights.map((light) => ({ ...nightFrame(light), set: assigned(light).set })),
  }));
  return {
    groups: planned,
    sets,
    rows: planRows(planned, sets),
    skipped: [
      ...skipped,
      ...unused.map(([{ file, kind }]) => ({
        file,
        kind: 'unused' as const,
        reason: `a ${kind.replace('-', ' ')} that no light needs${kind === 'bias' && sets.every(({ dark }) => dark) ? ', since the darks contain it' : ''}`,
      })),
    ],
    warnings,
    doubtful: frames
      .filter((frame) => !frame.frameIndex && (frame.doubtful || isShort(frame)))
      .map((frame) => ({ ...nightFrame(frame), kind: frame.kind })),
  };
}

function noLights(input: string, frames: readonly SortedFrame[], skipped: readonly SkippedFile[]): FileError {
  const images = skipped.filter(({ kind }) => kind !== 'not-an-image');
  const damaged = images.find(({ kind }) => kind === 'unreadable');
  if (damaged && frames.length === 0) return new FileError(damaged.file, 'unreadable', damaged.reason);
  const found = [
    ...groupBy(frames, ({ kind }) => kind).map((alike) => countText(alike.length, alike[0].kind)),
    ...groupBy(images, ({ kind }) => kind).map(
      (alike) => `${countText(alike.length, 'file')} that cannot be used (${alike[0].reason.replace(/\.$/, '')})`,
    ),
  ];
  const reason =
    found.length > 0
      ? `holds no lights, only ${new Intl.ListFormat('en-GB').format(found)}. Name the folder that has the lights too.`
      : `holds no images${skipped.length > 0 ? `, only ${countText(skipped.length, 'other file')}` : ''}. Check the path.`;
  return new FileError(input, 'not-an-image', reason);
}
