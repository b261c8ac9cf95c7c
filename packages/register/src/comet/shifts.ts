import type { OutputGrid, PlacedFrame } from '@rbf/resample';
import { Refusal } from '../fit/refusals.ts';
import { modelFromJson } from '../records/model.ts';
import type { FrameRecord } from '../records/record.ts';
import type { CometTrack, Shift } from './find-comet.ts';

/** The grid that shows the object in a frame where `grid` shows it in the reference. So it takes no second resampling. */
export function shiftGrid(grid: Required<OutputGrid>, [x, y]: Shift = [0, 0]): Required<OutputGrid> {
  return { ...grid, origin: [grid.origin[0] + x, grid.origin[1] + y] };
}

/** The frames that have a place, for choosing a framing. With a `track`, as they lie when the object is held still. */
export function placedFrames(records: readonly FrameRecord[], track?: CometTrack): PlacedFrame[] {
  return records.flatMap((record, index) => {
    const shift = track ? track.shifts[index] : [0, 0];
    if (record.status === 'refused' || !shift) return [];
    const { width, height, warp } = modelFromJson(record);
    const inverse = (points: Float64Array): Float64Array =>
      warp.inverse(points).map((value, i) => value - shift[i % 2]);
    return [{ width, height, warp: { inverse } }];
  });
}

/** A frame's shift, or why it has none. */
export function shiftOrRefusal({ comet, shifts }: CometTrack, frame: number): Shift | Refusal {
  const cause = comet.pixelsPerHour === undefined ? 'was not seen in it' : "is placed by the frames' times";
  return (
    shifts[frame] ??
    new Refusal('no-comet', `It has no time, and the object ${cause}. Give it a DATE-OBS, or leave it out.`)
  );
}
