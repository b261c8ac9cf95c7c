import type { Stars } from '@rbf/detect';
import { FileError } from '@rbf/io';
import { Refusal } from '../fit/refusals.ts';
import { type Frame, identityOf } from '../list/frame.ts';
import { describeStars, type FitFields } from './describe.ts';
import { addressOf, type FrameAddress, type FrameFacts, type RefusedRecord, type RegisteredRecord } from './record.ts';

/** The fields of a record that change when files are moved or renamed. */
export type Paths = Pick<FrameFacts, 'file' | 'frameIndex' | 'name' | 'reference'>;
/** The fields that the measure stage gives, which a refused frame keeps too. */
export type Figures = Pick<
  RegisteredRecord,
  'time' | 'width' | 'height' | 'stars' | 'fwhm' | 'roundness' | 'background'
>;

export function pathsOf(address: FrameAddress, name: string, reference: Frame): Paths {
  const { width, height } = reference.info;
  return { ...addressOf(address), name, reference: { ...addressOf(reference), width, height } };
}

export function figuresOf({ info: { width, height } }: Frame, stars: Stars, time: string | undefined): Figures {
  return { ...(time && { time }), width, height, ...describeStars(stars) };
}

export function fittedRecord(paths: Paths, figures: Figures, fit: FitFields, fitKey: string): RegisteredRecord {
  const { width, height } = paths.reference;
  const status = identityOf(paths) === identityOf(paths.reference) ? 'reference' : 'registered';
  const grid = { width, height, origin: [0, 0] as const, scale: 1 };
  return { version: 1, ...paths, status, reason: null, ...figures, grid, keys: { fit: fitKey }, ...fit };
}

/** The record of a frame that failed. Errors that would strike every frame, such as a full disk, are thrown on. */
export function refusedRecord(paths: Paths, figures: Figures | undefined, error: unknown): RefusedRecord {
  if (!(error instanceof Error) || error.name === 'AbortError') throw error;
  if (error instanceof FileError && (error.code === 'unwritable' || error.path !== paths.file)) throw error;
  return { version: 1, ...paths, status: 'refused', ...explain(error), ...figures, warnings: [] };
}

function explain(error: Error): Pick<RefusedRecord, 'reason' | 'code'> {
  if (error instanceof Refusal) return { reason: error.message, code: error.code };
  if (error instanceof FileError) return { reason: `The file ${error.reason}`, code: error.code };
  const wayOut = 'If memory was short, try fewer --threads; otherwise please report this fault.';
  return { reason: `rbf failed on it (${error.message.replace(/\s+/g, ' ')}). ${wayOut}`, code: 'failed' };
}
