import { FileError } from '@rbf/io';
import { Refusal } from '../frame/verdicts.ts';
import { describeStars } from '../records/describe.ts';
import {
  addressOf,
  type FrameAddress,
  type FrameFacts,
  type FrameRecord,
  type RefusedRecord,
  type RegisteredRecord,
} from '../records/record.ts';
import type { Flight } from './flight.ts';
import {
  defaultName,
  digest,
  exposureTime,
  type Frame,
  identityOf,
  type MeasuredFrame,
  realPath,
  resolveAddress,
} from './frame.ts';
import { matchFrame } from './match-frame.ts';
import type { FitOptions, FrameOptions } from './options.ts';

/** A frame's record in the making. What is learnt on the way is kept, so that a refusal has it too. */
export class Draft {
  readonly address: FrameAddress;
  readonly name: string;
  readonly reference: MeasuredFrame;
  /** The real paths of the files that it reads. */
  readonly inputs: ReadonlySet<string>;
  readonly #measured?: MeasuredFrame;
  readonly #options: FrameOptions;
  readonly #fitOptions: FitOptions;
  #facts: Partial<FrameFacts> = {};
  #isCallersError = false;

  constructor(source: FrameAddress | MeasuredFrame, reference: MeasuredFrame, options: FrameOptions) {
    const { model = 'auto', width, smoothing } = options;
    this.address = resolveAddress(source);
    this.name = options.name ?? defaultName(source);
    this.reference = reference;
    this.inputs = new Set([this.address.file, reference.file, options.mask ?? reference.file].map(realPath));
    this.#measured = 'key' in source ? source : undefined;
    this.#options = options;
    this.#fitOptions = { model, width, smoothing };
  }

  /** The fields that change when files are moved or renamed. */
  places(): Pick<FrameFacts, 'file' | 'frameIndex' | 'name' | 'reference'> {
    const { width, height } = this.reference.info;
    return { ...this.address, name: this.name, reference: { ...addressOf(this.reference), width, height } };
  }

  /** The record, if it comes from the same files and options. */
  reuse(frame: Frame, record: FrameRecord | undefined): RegisteredRecord | undefined {
    return record?.status !== 'refused' && record?.keys.fit === this.#key(frame) ? record : undefined;
  }

  async fit(flight: Flight, frame: Frame): Promise<RegisteredRecord> {
    const { width, height } = frame.info;
    const isReference = identityOf(frame) === identityOf(this.reference);
    const measured = this.#measured?.key === frame.key ? this.#measured : undefined;
    const { stars, colours } = isReference ? this.reference : (measured ?? (await flight.detect(frame)));
    // Only the pixels' reader has the time of one frame of a video.
    const { metadata } = frame.frameIndex === undefined ? frame.info : await flight.read(frame);
    const time = exposureTime(metadata.cards);
    this.#facts = { ...(time && { time }), width, height, ...describeStars(stars) };
    flight.begin('fit');
    const fields = isReference
      ? await flight.run('fitFrame', { stars, colours }, undefined, this.#fitOptions)
      : await matchFrame(flight, { ...frame, stars, colours }, this.reference, this.#fitOptions, this.#options);
    return {
      version: 1,
      ...this.places(),
      status: isReference ? 'reference' : 'registered',
      reason: null,
      ...{ ...this.#facts, width, height },
      grid: { width: this.reference.info.width, height: this.reference.info.height, origin: [0, 0], scale: 1 },
      keys: { fit: this.#key(frame) },
      ...fields,
    };
  }

  /** Runs a callback of the caller's, whose errors are no fault of the frame. */
  async passErrors(callback: () => void | Promise<void>): Promise<void> {
    this.#isCallersError = true;
    await callback();
    this.#isCallersError = false;
  }

  /** The record of a frame that failed. Errors that would strike every frame, such as a full disk, are thrown on. */
  refuse(error: unknown): RefusedRecord {
    if (this.#isCallersError || !(error instanceof Error) || error.name === 'AbortError') throw error;
    if (error instanceof FileError && (error.code === 'unwritable' || error.path !== this.address.file)) throw error;
    return { version: 1, ...this.places(), status: 'refused', ...explain(error), ...this.#facts, warnings: [] };
  }

  #key({ key }: Frame): string {
    return digest([key, this.reference.key, this.#fitOptions]);
  }
}

function explain(error: Error): Pick<RefusedRecord, 'reason' | 'code'> {
  if (error instanceof Refusal) return { reason: error.message, code: error.code };
  if (error instanceof FileError) return { reason: `The file ${error.reason}`, code: error.code };
  const wayOut = 'If memory was short, try fewer --threads; otherwise please report this fault.';
  return { reason: `rbf failed on it (${error.message.replace(/\s+/g, ' ')}). ${wayOut}`, code: 'failed' };
}
