import { exposureTime } from '@rbf/io/internal';
import type { CometTrack } from '../comet/find-comet.ts';
import { shiftOrRefusal } from '../comet/shifts.ts';
import type { Refusal } from '../fit/refusals.ts';
import { identityOf, type Listed } from '../list/frame.ts';
import type { MeasuredFrame } from '../measure/measure-image.ts';
import type { FrameOptions } from '../options.ts';
import type { Plan } from '../output/plan.ts';
import { addressOf, type FrameRecord, type FrameResult } from '../records/record.ts';
import { mapLimited } from '../threads/parallel.ts';
import type { Engine } from './engine.ts';
import { throughNeighbours } from './neighbours.ts';
import { registerFrame } from './register-frame.ts';
import type { Surveyed } from './run-survey.ts';

/** A session that has been listed and surveyed. */
export interface Session extends Plan, Surveyed {
  readonly engine: Engine;
}

export interface PassOptions extends FrameOptions {
  /** The results of an earlier pass over all the frames. What it refused is not tried again. */
  readonly fits?: readonly FrameResult[];
  /** The object to line the frames up on. */
  readonly track?: CometTrack;
  readonly onResult?: (result: FrameResult, index: number) => void;
}

interface FramePassOptions extends Omit<PassOptions, 'onResult'> {
  /** What an earlier pass has left of a frame: its result, if that stands, or else its stars, if it found them. */
  readonly recall?: (index: number) => Promise<FrameResult | MeasuredFrame | undefined>;
  readonly holdBack?: (index: number, record: FrameRecord, measured: MeasuredFrame) => boolean;
}

export type ResultOf = (index: number) => Promise<FrameResult>;

/** Runs `registerFrame` on the frames at these indices, several at a time. The first error stops them all. */
export function registerFrames(
  session: Session,
  indices: readonly number[],
  options: PassOptions,
): Promise<FrameResult[]> {
  return eachFrame(session, indices, options.signal, (signal) => {
    const resultOf = framePass(session, { ...options, signal });
    return async (index) => {
      const result = await resultOf(index);
      options.onResult?.(result, index);
      return result;
    };
  });
}

/** Runs the job that `start` gives on several frames at a time. Its signal also fires on the first error. */
export function eachFrame(
  { engine }: Session,
  indices: readonly number[],
  given: AbortSignal | undefined,
  start: (signal: AbortSignal) => ResultOf,
): Promise<FrameResult[]> {
  const failure = new AbortController();
  const signal = AbortSignal.any([failure.signal, ...(given ? [given] : [])]);
  const resultOf = start(signal);
  const job = (index: number): Promise<FrameResult> => {
    signal.throwIfAborted();
    return resultOf(index);
  };
  // One more than there is room for, so that the next frame's header is read by the time there is.
  return mapLimited(indices, engine.workers.capacity + 1, job, (error) => failure.abort(error));
}

/** Registers any frame of the session when it is asked for, through its neighbours if need be. */
export function framePass(session: Session, options: FramePassOptions): ResultOf {
  const { engine, frames, names, earlier, survey, measured } = session;
  const { fits, track, recall, holdBack } = options;
  const own = new Set(session.own);

  const register = async (
    index: number,
    neighbours?: FrameOptions['neighbours'],
    refusal?: Refusal,
  ): Promise<FrameResult> => {
    const known = (await recall?.(index)) ?? (await measured.get(frames[index]));
    if (known && 'record' in known) return known;
    // Another shard's frame is fitted here only for its warp.
    const foreign = {
      output: undefined,
      onPixels: undefined,
      onFrame: undefined,
      onFitted: undefined,
      previous: earlier.get(names[index]),
    };
    return registerFrame(
      engine,
      known ?? addressOf(frames[index]),
      survey,
      {
        ...options,
        ...{ neighbours, refusal, name: names[index], imageName: frames[index].imageName },
        holdBack: holdBack && ((record, found) => holdBack(index, record, found)),
        ...(!own.has(index) && foreign),
      },
      track && shiftOrRefusal(track, index),
    );
  };
  return fits
    ? async (index) => (fits[index].record.status === 'refused' ? fits[index] : register(index))
    : throughNeighbours(frames.length, placeInTime(survey.reference, frames), register);
}

/** A reference from outside the session falls between two frames, or before the first. */
function placeInTime(reference: MeasuredFrame, frames: readonly Listed[]): number {
  const identity = identityOf(reference);
  const index = frames.findIndex((frame) => identityOf(frame) === identity);
  const time = exposureTime(reference.info.metadata.cards) ?? '';
  return index >= 0 ? index : frames.filter((frame) => frame.time !== undefined && frame.time < time).length - 0.5;
}
