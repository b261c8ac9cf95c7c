import { Refusal, type RefusalCode } from '../fit/refusals.ts';
import type { FrameRecord, FrameResult, RegisteredRecord } from '../records/record.ts';

/** The refusals that a hint at where to look can cure. */
const CURABLE: readonly string[] = ['no-common-stars', 'only-still-sources', 'poor-fit'];

/**
 * Gives each frame's result, once. A frame that does not match the reference is tried through its nearest registered
 * frame on the reference's side in time, then through the next frame on the other side. Which those are does not depend
 * on the order of the calls, so threads and shards agree. Frames are counted in the order of time.
 */
export function throughNeighbours(
  count: number,
  referenceIndex: number,
  register: (index: number, neighbours?: readonly RegisteredRecord[], refusal?: Refusal) => Promise<FrameResult>,
): (index: number) => Promise<FrameResult> {
  const direct = once((index) => register(index));
  const final: (index: number) => Promise<FrameResult> = once(async (index) => {
    const result = await direct(index);
    if (result.record.status !== 'refused' || !CURABLE.includes(result.record.code)) return result;
    const step = index < referenceIndex ? 1 : -1;
    let inner: FrameRecord | undefined;
    for (let at = index + step; step * (referenceIndex - at) > 0 && inner?.status !== 'registered'; at += step) {
      inner = (await final(at)).record;
    }
    const outer = index - step >= 0 && index - step < count ? (await direct(index - step)).record : undefined;
    const neighbours = [
      ...(inner?.status === 'registered' ? [inner] : []),
      ...(outer?.status === 'registered' && !outer.via ? [outer] : []),
    ];
    const refusal = new Refusal(result.record.code as RefusalCode, result.record.reason);
    return neighbours.length > 0 ? register(index, neighbours, refusal) : result;
  });
  return final;
}

function once<T>(job: (index: number) => Promise<T>): (index: number) => Promise<T> {
  const results: Promise<T>[] = [];
  return (index) => (results[index] ??= job(index));
}
