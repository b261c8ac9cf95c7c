import { exposureTime } from '@rbf/io/internal';
import type { CometTrack } from '../comet/find-comet.ts';
import { shiftOrRefusal } from '../comet/shifts.ts';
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
  /** Frames that an earlier pass has finished, and that serve this one only as neighbours. */
  readonly finished?: ReadonlyMap<number, FrameResult>;
  readonly holdBack?: (index: number, record: FrameRecord, measured: MeasuredFrame) => boolean;
  readonly onResult?: (result: FrameResult, index: number) => void;
}

/** Runs `registerFrame` on the frames at these indices, several at a time. The first error stops them all. */
export function registerFrames(
  session: Session,
  indices: readonly number[],
  options: PassOptions,
): Promise<FrameResult[]> {
  const { engine, frames, names, earlier, survey, measured } = session;
  const { fits, track, finished, holdBack, onResult } = options;
  const failure = new AbortController();
  const signal = AbortSignal.any([failure.signal, ...(options.signal ? [options.signal] : [])]);
  const own = new Set(session.own);

  const register = async (index: number, neighbours?: FrameOptions['neighbours']): Promise<FrameResult> =>
    finished?.get(index) ??
    registerFrame(
      engine,
      (await measured.get(frames[index])) ?? addressOf(frames[index]),
      survey,
      {
        ...options,
        ...{ signal, neighbours, name: names[index], imageName: frames[index].imageName },
        holdBack: holdBack && ((record, found) => holdBack(index, record, found)),
        // Another shard's frame is fitted here only for its warp.
        ...(!own.has(index) && { output: undefined, onPixels: undefined, previous: earlier.get(names[index]) }),
      },
      track && shiftOrRefusal(track, index),
    );
  const resultOf = fits
    ? async (index: number) => (fits[index].record.status === 'refused' ? fits[index] : register(index))
    : throughNeighbours(frames.length, placeInTime(survey.reference, frames), register);

  const job = async (index: number): Promise<FrameResult> => {
    signal.throwIfAborted();
    const result = await resultOf(index);
    onResult?.(result, index);
    return result;
  };
  // One more than the threads, so that the next frame's header is read by the time there is room for it.
  return mapLimited(indices, engine.workers.threads + 1, job, (error) => failure.abort(error));
}

/** A reference from outside the session falls between two frames, or before the first. */
function placeInTime(reference: MeasuredFrame, frames: readonly Listed[]): number {
  const identity = identityOf(reference);
  const index = frames.findIndex((frame) => identityOf(frame) === identity);
  const time = exposureTime(reference.info.metadata.cards) ?? '';
  return index >= 0 ? index : frames.filter((frame) => frame.time !== undefined && frame.time < time).length - 0.5;
}
