import { isDeepStrictEqual } from 'node:util';
import type { OutputGrid } from '@rbf/resample';
import type { Paths } from '../records/new-record.ts';
import type { FrameRecord, RegisteredRecord } from '../records/record.ts';

/** What this run is to leave for a frame. The keys are digests of the inputs and options. */
export interface Wanted {
  readonly paths: Paths;
  readonly fitKey: string;
  /** Of the frames that the session's lens is learnt from. */
  readonly lensKey?: string;
  /** Absent if no picture is to be written. */
  readonly imageKey?: string;
  /** Absent if any will do. */
  readonly grid?: Required<OutputGrid>;
  readonly cometShift?: RegisteredRecord['cometShift'];
}

/** What earlier runs left. */
export interface Earlier {
  /** The record in the output folder. */
  readonly saved?: FrameRecord;
  /** Whether the pictures that this run wants are all there, and whole. */
  readonly hasPictures: boolean;
  /** A record from elsewhere, of which only the fit can serve. */
  readonly previous?: FrameRecord;
}

/** `fit` leaves everything to do, `render` all but the fit, and `rename` only a record that names files which have moved. */
export type Remaining =
  | { readonly from: 'fit'; readonly record?: undefined }
  | { readonly from: 'render' | 'rename' | 'done'; readonly record: RegisteredRecord };

/** The one decision about resuming: where the work on a frame begins. */
export function remainingWork(wanted: Wanted, { saved, hasPictures, previous }: Earlier): Remaining {
  const hasFit = (record?: FrameRecord): record is RegisteredRecord =>
    record?.status !== 'refused' &&
    record?.keys.fit === wanted.fitKey &&
    [undefined, wanted.lensKey].includes(record.keys.lens);
  if (!hasFit(saved)) return hasFit(previous) ? { from: 'render', record: previous } : { from: 'fit' };
  const isRendered =
    wanted.imageKey === undefined
      ? !wanted.grid || isDeepStrictEqual(saved.grid, wanted.grid)
      : saved.keys.image === wanted.imageKey && hasPictures;
  // The reference has the same grid with and without a comet.
  const hasShift = !wanted.grid || isDeepStrictEqual(saved.cometShift, wanted.cometShift);
  const isInPlace = saved.file === wanted.paths.file && saved.reference.file === wanted.paths.reference.file;
  return { from: !isRendered || !hasShift ? 'render' : isInPlace ? 'done' : 'rename', record: saved };
}
