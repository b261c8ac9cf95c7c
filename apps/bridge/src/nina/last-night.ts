import { basename, dirname } from 'node:path';
import { loadState } from '../watch/state.ts';

/** In milliseconds. Frames further apart than this belong to different nights, or to one that was cut in two. */
const DAYTIME = 8 * 3_600_000;
/** N.I.N.A. names a night by the date this many milliseconds before an exposure. */
const HALF_A_DAY = 12 * 3_600_000;
/** How many folders, such as a filter's, may lie between LIGHT and a frame. */
const MOST_LEVELS = 2;

export interface LastNight {
  /** The date of its evening. */
  readonly date: string;
  /** They hold its lights, and the darks, flats and biases that were saved beside them. */
  readonly folders: readonly string[];
}

/** The last night of which a watcher has taken frames into this output. */
export async function findLastNight(output: string): Promise<LastNight | undefined> {
  const frames = (await loadState(output)).frames.map(({ file, time }) => ({
    file,
    time: Date.parse(time ?? '') || 0,
  }));
  frames.sort((a, b) => a.time - b.time);
  const first = frames.findLastIndex(({ time }, i) => i === 0 || time - frames[i - 1].time > DAYTIME);
  if (first < 0) return undefined;
  const folders = new Set(frames.slice(first).map(({ file }) => folderAboveLights(dirname(file)) ?? dirname(file)));
  // Swedish writes a local date as ISO 8601 does.
  const date = new Date((frames[first].time || Date.now()) - HALF_A_DAY).toLocaleDateString('sv');
  return { date, folders: [...folders] };
}

function folderAboveLights(folder: string, levels = MOST_LEVELS): string | undefined {
  if (/^lights?$/i.test(basename(folder))) return dirname(folder);
  return levels > 0 ? folderAboveLights(dirname(folder), levels - 1) : undefined;
}
