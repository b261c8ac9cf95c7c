import { basename } from 'node:path';
import { exposureTime, realPath } from '@rbf/io/internal';
import type { Shift } from '../comet/find-comet.ts';
import { withKnownCause } from '../fit/refusal-causes.ts';
import { Refusal } from '../fit/refusals.ts';
import { defaultName, type Frame, identityOf, resolveAddress } from '../list/frame.ts';
import type { MeasuredFrame } from '../measure/measure-image.ts';
import type { FrameOptions } from '../options.ts';
import { type FrameFiles, openFrameFiles, saveRefusal, withPictures } from '../output/frame-files.ts';
import { checkOutputs, imagesAreWhole } from '../output/pictures.ts';
import { type Remaining, remainingWork } from '../output/resume.ts';
import { type Figures, figuresOf, fittedRecord, pathsOf, refusedRecord } from '../records/new-record.ts';
import type { FrameAddress, FrameRecord, FrameResult, RegisteredRecord } from '../records/record.ts';
import type { Placement, Rendering } from '../render/render-frame.ts';
import { skyOf, type Survey } from '../survey/survey.ts';
import type { FrameBuffers } from '../threads/buffer-pool.ts';
import { callBack, CallbackError, toCallbacks, toFolder } from './destinations.ts';
import type { Engine, Workspace } from './engine.ts';
import { describeJob, type FrameJob } from './frame-job.ts';
import { type RetryOptions, runFit } from './run-fit.ts';
import { runMeasure } from './run-measure.ts';
import { notesOn, renderedBytes, runRender } from './run-render.ts';

export interface StepOptions extends FrameOptions, Pick<RetryOptions, 'refusal'> {
  /** Hears of each new fit or refusal. If it answers true, the frame goes no further, and nothing is written. */
  readonly holdBack?: (record: FrameRecord, measured: MeasuredFrame) => boolean;
}

/** Takes one frame through measure, fit and render, from wherever an earlier run left off. A failure becomes a refused record. */
export async function registerFrame(
  engine: Engine,
  source: FrameAddress | MeasuredFrame,
  survey: Survey,
  options: StepOptions,
  cometShift?: Shift | Refusal,
): Promise<FrameResult> {
  const { reference } = survey;
  const { output: folder, name = defaultName(source), force, mask = reference.file } = options;
  const paths = pathsOf(resolveAddress(source), name, reference);
  const inputs = new Set([paths.file, reference.file, mask].map(realPath));
  const files = folder === undefined ? undefined : await openFrameFiles({ folder, name, inputs, force });
  let figures: Figures | undefined;
  let found: MeasuredFrame | undefined;
  const isHeldBack = (record: FrameRecord): boolean =>
    found !== undefined && options.holdBack?.(record, found) === true;

  const measureAndFit = async (workspace: Workspace, frame: Frame, job: FrameJob): Promise<RegisteredRecord> => {
    const known = identityOf(frame) === identityOf(reference) ? reference : isMeasured(source, frame) && source;
    found = { ...frame, ...(known || (await runMeasure(workspace, frame, options))) };
    const measured = skyOf(found, survey);
    // Only the pixels' reader has the time of one frame of a video.
    const { metadata } = frame.frameIndex === undefined ? frame.info : await workspace.read(frame);
    figures = figuresOf(frame, measured.stars, exposureTime(metadata.cards));
    const fit = await runFit(workspace, frame, measured, survey, job.fit, options).catch((error: unknown) => {
      throw error instanceof Refusal ? withKnownCause(error, frame, reference, figures?.background) : error;
    });
    const warnings = [...(found.warnings ?? []), ...fit.warnings];
    const record = fittedRecord(paths, figures, { ...fit, warnings }, job.wanted.fitKey);
    const lens = survey.optics && fit.warp.type === 'lens' && job.wanted.lensKey;
    return lens ? { ...record, keys: { ...record.keys, lens } } : record;
  };

  try {
    if (cometShift instanceof Refusal) throw cometShift;
    const frame = await engine.inspect(source, options);
    const job = describeJob(frame, paths, survey, options, cometShift);
    const work = await findRemainingWork(job, files, options);
    if (work.from === 'done' && !options.onPixels) return { record: work.record, resumed: true };

    const resumed = work.from === 'done' || work.from === 'rename';
    const fileType = job.pictures.image && !resumed ? job.fileType : undefined;
    const destinations = [...(files ? [toFolder(files, fileType)] : []), toCallbacks(options)];
    const mustRender = destinations.some(({ needsRendering }) => needsRendering);
    const rendered = mustRender ? renderedBytes(frame.info, job.grid, job.render) : 0;
    return await engine.withWorkspace(frame.info.byteLength + rendered, options, async (workspace) => {
      const fitted = { ...(work.record ?? (await measureAndFit(workspace, frame, job))), ...paths };
      if (isHeldBack(fitted)) return { record: fitted, resumed };
      const placed = { ...fitted, grid: job.grid, cometShift };
      const record = resumed ? fitted : withPictures(placed, job.pictures, job.wanted.imageKey);
      const placement = placementOf(record, survey);
      let notes: string[] = [];
      // All that needs the frame as it was read, which is gone once it has been rendered in place.
      const render = async (output?: FrameBuffers): Promise<Rendering | undefined> => {
        const rendering = mustRender ? await runRender(workspace, frame, placement, job.render, output) : undefined;
        if (fileType) notes = notesOn(workspace, frame, placement, fileType);
        const held = workspace.peek(frame);
        if (held) await callBack(() => options.onFitted?.(record, held));
        return rendering;
      };
      // A larger rendering would make every frame's buffer grow, and the later callbacks get the frame beside it.
      const fitsInPlace = mustRender && rendered <= frame.info.byteLength && !options.onPixels && !options.onFrame;
      const rendering = await (fitsInPlace ? workspace.renderInPlace(render) : render());
      for (const destination of destinations) await destination.accept({ workspace, frame, record, rendering });
      return { record, resumed, ...(notes.length > 0 && { notes }) };
    });
  } catch (error) {
    options.signal?.throwIfAborted();
    if (error instanceof CallbackError) throw error.cause;
    const record = refusedRecord(paths, figures, error);
    return { record: !isHeldBack(record) && files ? await saveRefusal(files, record, error) : record, resumed: false };
  }
}

async function findRemainingWork(
  { wanted, pictures }: FrameJob,
  files: FrameFiles | undefined,
  { previous }: Pick<FrameOptions, 'previous'>,
): Promise<Remaining> {
  if (files) await checkOutputs(files.folder, files.name, pictures, files);
  const hasPictures = files?.saved !== undefined && (await imagesAreWhole(files.folder, pictures));
  return remainingWork(wanted, { saved: files?.saved, hasPictures, previous });
}

function isMeasured(source: FrameAddress | MeasuredFrame, frame: Frame): source is MeasuredFrame {
  return 'key' in source && source.key === frame.key;
}

function placementOf(record: RegisteredRecord, { reference }: Survey): Placement {
  const { warp, channelWarps, grid, model, pairs, expectedError, status } = record;
  const fit = `${model}, ${pairs} stars, error ${expectedError.toPrecision(2)} px`;
  const lines = status === 'reference' ? ['the reference frame'] : [`registered to ${basename(reference.file)}`, fit];
  if (record.cometShift) lines.push('lined up on a moving object');
  return {
    warp,
    channelWarps,
    grid,
    header: reference.info.metadata,
    referenceSize: record.reference,
    frameScale: record.scale,
    history: lines.map((line) => `rbf: ${line}`),
  };
}
