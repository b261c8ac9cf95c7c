import { FileError } from '@rbf/io';
import { exposureMiddle } from '@rbf/io/internal';
import { type Comet, type CometSearch, type CometTrack, planSearch } from '../comet/find-comet.ts';
import { LEAST_SIGHTINGS } from '../comet/find-movers.ts';
import type { SourceList } from '../comet/sightings.ts';
import { identityOf, type Listed } from '../list/frame.ts';
import { STARS } from '../measure/measure-image.ts';
import type { StarOptions } from '../options.ts';
import { addressOf, type FrameRecord, type RegisteredRecord } from '../records/record.ts';
import { mapLimited } from '../threads/parallel.ts';
import type { Tasks } from './engine.ts';
import type { Session } from './register-frames.ts';
import { runMeasure } from './run-measure.ts';

export interface CometOptions {
  /**
   * Line up on a comet or an asteroid instead of the stars. Give its place in the reference, or `true` for the brightest
   * object that moves. Default false.
   */
  readonly comet?: boolean | readonly [x: number, y: number];
  /** Gets the object as soon as it is found. */
  readonly onComet?: (comet: Comet) => void;
}

export function checkComet({ comet = false }: CometOptions): void {
  if (typeof comet === 'boolean' || (comet.length === 2 && [...comet].every(Number.isFinite))) return;
  throw new RangeError(`The comet is ${JSON.stringify(comet)}. Give true, or its place in the reference as [x, y].`);
}

/** `findComet` on the threads, given the fit of each of the session's frames. Rejects with a `FileError` if it finds none. */
export async function runComet(
  session: Session,
  records: readonly FrameRecord[],
  options: CometOptions & StarOptions,
): Promise<CometTrack> {
  const { engine, frames, survey } = session;
  const hint = typeof options.comet === 'object' ? { x: options.comet[0], y: options.comet[1] } : undefined;
  const stated = frames.map((frame, index) => middleOf(frame, records[index]));
  const usable = [...records.keys()].filter((index) => records[index].status !== 'refused');
  const { frames: searched, isTimed } = planSearch(usable, stated);
  const sample = await mapLimited(searched, engine.workers.threads + 1, async (frame) => ({
    frame,
    lists: await measure(session, frames[frame], records[frame] as RegisteredRecord, options),
  }));
  const own = frames.findIndex((frame) => identityOf(frame) === identityOf(survey.reference));
  const search: CometSearch = {
    times: isTimed ? stated : stated.map(() => undefined),
    sample,
    reference: { frame: own, time: own >= 0 ? stated[own] : middleOf(survey.reference) },
    hint,
  };
  const track = await engine.workers.runner<Tasks>(options.signal)('findComet', search);
  if (!track) throw new FileError(survey.reference.file, 'unsupported', whyNone(search, isTimed));
  options.onComet?.(track.comet);
  return track;
}

async function measure(
  { engine }: Session,
  listed: Listed,
  { warp }: RegisteredRecord,
  options: StarOptions,
): Promise<SourceList[]> {
  const frame = await engine.inspect(addressOf(listed), options);
  return engine.withWorkspace(frame.info.byteLength, options, async (workspace) => {
    const { stars } = await runMeasure(workspace, frame, options, STARS.most);
    return workspace.run('measureSources', (await workspace.read(frame)).image, stars, warp);
  });
}

/** In seconds. The time of one frame of a video is known only from its record. */
function middleOf({ info, frameIndex }: Pick<Listed, 'info' | 'frameIndex'>, record?: FrameRecord): number | undefined {
  const start = frameIndex !== undefined && record?.time ? [{ key: 'DATE-BEG', value: record.time }] : [];
  const middle = exposureMiddle([...start, ...(info?.metadata.cards ?? [])]);
  return middle === undefined ? undefined : middle / 1000;
}

function whyNone({ sample: { length }, hint }: CometSearch, isTimed: boolean): string {
  if (length < LEAST_SIGHTINGS) {
    return `a moving object must be seen in ${LEAST_SIGHTINGS} frames, and only ${length} could be lined up. Leave out --comet.`;
  }
  const untimed = isTimed ? '' : ' The frames have no times, so it must show in each, in the order of their names.';
  const wayOut = hint
    ? 'Check its place in this file, counted from 0 along the stored rows.'
    : 'If you can see one, give its place in this file as --comet X,Y.';
  return `found no moving object${hint ? ` at ${hint.x},${hint.y}` : ''} in ${length} frames.${untimed} ${wayOut}`;
}
