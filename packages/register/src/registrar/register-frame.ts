import { basename, join } from 'node:path';
import type { OutputGrid } from '@rbf/resample';
import { Refusal } from '../frame/verdicts.ts';
import type { FrameAddress, FrameRecord, RegisteredRecord } from '../records/record.ts';
import { peekRecord, recordPaths, saveRecord } from '../records/store.ts';
import { Draft } from './draft.ts';
import type { Crew, Flight } from './flight.ts';
import { digest, type Frame, inspectFrame, type MeasuredFrame } from './frame.ts';
import { prepareFolder } from './guard.ts';
import type { FrameOptions } from './options.ts';
import { checkOutputs, imageNames, imagesAreWhole, outputTypeFor, removeOutdated } from './outputs.ts';
import { flightBytes, render, type Rendering, writeRendering } from './render.ts';

export interface FrameResult {
  readonly record: FrameRecord;
  /** Whether an earlier run had done all the work. */
  readonly resumed: boolean;
}

/** One frame from file to files. What an earlier run did with the same inputs and options is not done again. */
export async function registerFrame(
  crew: Crew,
  source: FrameAddress | MeasuredFrame,
  reference: MeasuredFrame,
  options: FrameOptions,
): Promise<FrameResult> {
  const { output, force, signal } = options;
  const draft = new Draft(source, reference, options);
  if (output !== undefined) await prepareFolder(output);
  const saved = output === undefined ? undefined : await peekRecord(recordPaths(output, draft.name).model);
  const { inputs } = draft;
  try {
    const frame = await inspectFrame(draft.address, options);
    const names = imageNames(frame.file, frame.info, draft.name, options);
    if (output !== undefined) await checkOutputs(output, draft.name, names, { inputs, force });
    return await complete(crew, frame, draft, saved, options);
  } catch (error) {
    signal?.throwIfAborted();
    const record = draft.refuse(error);
    // If the input has become unreadable, its earlier image may be all that is left of it.
    if (saved && !(error instanceof Refusal)) {
      return {
        record: { ...record, reason: `${record.reason} Its results from an earlier run were kept.` },
        resumed: false,
      };
    }
    if (output !== undefined) {
      await checkOutputs(output, draft.name, {}, { inputs, force });
      await removeOutdated(output, saved, record, inputs);
      await saveRecord(output, record);
    }
    return { record, resumed: false };
  }
}

async function complete(
  crew: Crew,
  frame: Frame,
  draft: Draft,
  saved: FrameRecord | undefined,
  options: FrameOptions,
): Promise<FrameResult> {
  const { output, onPixels } = options;
  const { width, height } = draft.reference.info;
  const grid = wholeGrid(options.grid ?? { width, height });
  const names = imageNames(frame.file, frame.info, draft.name, options);
  const key = names.image && imageKey(frame, grid, names, options);
  const current = draft.reuse(frame, saved);
  const isDone =
    current !== undefined &&
    (key === undefined
      ? !options.grid || digest([current.grid]) === digest([grid])
      : current.keys.image === key && (await imagesAreWhole(output ?? '', names)));
  const isInPlace = current?.file === frame.file && current.reference.file === draft.reference.file;
  if (isDone && isInPlace && !onPixels) return { record: current, resumed: true };

  const bytes = key || onPixels ? flightBytes(frame.info, grid, options) : frame.info.byteLength;
  return crew.fly(bytes, options, async (flight) => {
    const fitted = current ?? draft.reuse(frame, options.previous) ?? (await draft.fit(flight, frame));
    const bare = { ...withoutImages(fitted), ...draft.places(), grid };
    const record = isDone
      ? { ...current, ...draft.places() }
      : { ...bare, ...names, keys: { ...bare.keys, ...(key && { image: key }) } };
    const mustWrite = output !== undefined && !isDone && names.image !== undefined;
    const rendering = mustWrite || onPixels ? await renderRecord(flight, frame, draft, record, options) : undefined;
    if (output !== undefined) await removeOutdated(output, saved, record, draft.inputs);
    if (mustWrite && rendering) {
      // Were the run killed now, the old record must not vouch for the new image.
      if (saved) await saveRecord(output, bare);
      await writeRendering(
        flight,
        rendering,
        join(output, names.image),
        names.coverage && join(output, names.coverage),
      );
    }
    if (output !== undefined) await saveRecord(output, record);
    const held = flight.peek(frame);
    if (held) await draft.passErrors(() => options.onFrame?.(record, held));
    if (rendering && onPixels) {
      const pixels = { record, image: rendering.image, metadata: rendering.metadata };
      const { image } = await flight.read(frame);
      await draft.passErrors(() => onPixels({ ...pixels, frame: image }));
    }
    return { record, resumed: isDone };
  });
}

function renderRecord(
  flight: Flight,
  frame: Frame,
  { reference }: Draft,
  record: RegisteredRecord,
  options: FrameOptions,
): Promise<Rendering> {
  const { warp, channelWarps, grid, model, pairs, expectedError, status } = record;
  const history =
    status === 'reference'
      ? ['rbf: the reference frame']
      : [
          `rbf: registered to ${basename(reference.file)}`,
          `rbf: ${model}, ${pairs} stars, error ${expectedError.toPrecision(2)} px`,
        ];
  const job = { warp, channelWarps, grid, history, header: reference.info.metadata, withCoverage: options.coverage };
  return render(flight, frame, job, options);
}

function wholeGrid({ width, height, origin = [0, 0], scale = 1 }: OutputGrid): Required<OutputGrid> {
  return { width, height, origin, scale };
}

function imageKey({ info }: Frame, grid: OutputGrid, names: object, options: FrameOptions): string {
  const { interpolation = 'lanczos3', clamp = true, conserveFlux = false, fill = 'zero' } = options;
  return digest([grid, names, outputTypeFor(info, options), interpolation, clamp, conserveFlux, fill]);
}

function withoutImages(record: RegisteredRecord): RegisteredRecord {
  const fields = Object.entries(record).filter(([field]) => field !== 'image' && field !== 'coverage');
  return { ...(Object.fromEntries(fields) as unknown as RegisteredRecord), keys: { fit: record.keys.fit } };
}
