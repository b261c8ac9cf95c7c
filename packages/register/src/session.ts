import { warnOfUnknown } from '@rbf/core/internal';
import { holdingFolder } from '@rbf/io/internal';
import { findOutputGrid } from '@rbf/resample';
import { placedFrames } from './comet/shifts.ts';
import { resolveAddress, type SessionInput } from './list/frame.ts';
import { listFrames, type Listing } from './list/list-frames.ts';
import { removeResults } from './output/left-overs.ts';
import { shareOf } from './output/share.ts';
import { planOutputs } from './output/plan.ts';
import type { Engine } from './pipeline/engine.ts';
import { fitSession, type FittedSession } from './pipeline/fit-session.ts';
import { registerFrames, type Session } from './pipeline/register-frames.ts';
import { runComet } from './pipeline/run-comet.ts';
import type { LensOptions } from './pipeline/run-lens.ts';
import { runSurvey } from './pipeline/run-survey.ts';
import { addressOf, type FrameResult } from './records/record.ts';
import { writeReport } from './records/report.ts';
import { removeRosters, writeRoster } from './records/roster.ts';
import { engineOf, Registrar } from './registrar.ts';
import { checkSessionOptions, SESSION_OPTIONS, type SessionOptions, type SessionResult } from './session-options.ts';
import { skyOf } from './survey/survey.ts';

/**
 * Registers files and folders into an output folder, and writes its `report.json`. A bad frame is refused and the others
 * go on. Rejects with a `FileError` if nothing can start or an output cannot be written; the same call then resumes.
 */
export async function registerSession(
  inputs: readonly (string | SessionInput)[],
  options: SessionOptions,
): Promise<SessionResult> {
  warnOfUnknown('registerSession', options, SESSION_OPTIONS);
  checkSessionOptions(options);
  const registrar = options.registrar ?? new Registrar({ threads: options.threads, memory: options.memory });
  try {
    // List.
    const listing = await listFrames(inputs, options);
    const { signal, shard, onWait = () => {} } = options;
    const lock = { share: shareOf(listing.frames, options), signal, onWait: shard ? undefined : onWait };
    return await holdingFolder(options.output, lock, () => registerListed(engineOf(registrar), listing, options));
  } finally {
    if (!options.registrar) await registrar.close();
  }
}

async function registerListed(
  engine: Engine,
  { frames, skipped }: Listing,
  options: SessionOptions,
): Promise<SessionResult> {
  const { output, shard, mask, onEvent } = options;
  const helpers = [mask, options.reference && resolveAddress(options.reference).file].filter(
    (file) => file !== undefined,
  );
  const plan = await planOutputs(frames, helpers, options);
  if (shard) await writeRoster(output, shard.index, plan.names);
  onEvent?.({ type: 'listed', frames: plan.own.length, skipped });

  // Measure a sample, and survey it.
  const session = { engine, ...plan, ...(await runSurvey(engine, plan, options)) };
  const stars = skyOf(session.survey.reference, session.survey).stars.count;
  onEvent?.({
    type: 'reference',
    reference: addressOf(session.survey.reference),
    stars,
    chosen: options.reference === undefined,
  });

  // Measure, fit and render each frame.
  const { results, warnings, session: fitted } = await fitAndRender(session, options);
  const reference = addressOf(fitted.survey.reference);
  const records = results.map(({ record }) => record);
  const notes = [...warnings, ...new Set(results.flatMap((result) => result.notes ?? []))];

  if (!shard) await writeReport(output, records).then(() => removeRosters(output));
  const inSession = new Set(plan.names);
  const untouched = [...plan.earlier.values()].filter(({ name }) => !inSession.has(name));
  if (!options.prune) return { reference, records, skipped, untouched, notes };
  await removeResults(output, untouched, [...helpers, ...frames.map(({ file }) => file)]);
  return { reference, records, skipped, untouched: [], pruned: untouched, notes };
}

/** On the reference's field a frame is rendered as soon as it is fitted. Any other, or a comet, needs every warp first. */
export async function fitAndRender(
  surveyed: Session,
  options: SessionOptions & Pick<LensOptions, 'lensName' | 'straighten'>,
): Promise<FittedSession> {
  const { framing = 'reference', scale, onEvent } = options;
  const { own, frames, survey } = surveyed;
  const telling = (type: 'fitted' | 'finished', total: number) => {
    let done = 0;
    return (result: FrameResult) => onEvent?.({ type, done: ++done, total, ...result });
  };
  const finishing = { ...options, onResult: telling('finished', own.length) };
  if (framing === 'reference' && !options.comet) {
    return fitSession(surveyed, own, { ...finishing, grid: findOutputGrid(survey.reference.info, [], { scale }) });
  }
  const fitOnly = { ...options, images: false, onPixels: undefined, onResult: telling('fitted', frames.length) };
  const { session, results: fits, warnings } = await fitSession(surveyed, [...frames.keys()], fitOnly);
  const records = fits.map(({ record }) => record);
  const track = options.comet ? await runComet(session, records, options) : undefined;
  const placed = placedFrames(records, track);
  const grid = findOutputGrid(session.survey.reference.info, placed, { scale, ...(placed.length > 0 && { framing }) });
  return { session, warnings, results: await registerFrames(session, own, { ...finishing, grid, fits, track }) };
}
