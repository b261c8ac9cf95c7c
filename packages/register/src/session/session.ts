import { findOutputGrid } from '@rbf/resample';
import { modelFromJson } from '../records/model.ts';
import { addressOf, type RegisteredRecord } from '../records/record.ts';
import { writeReport } from '../records/report.ts';
import { removeRosters, writeRoster } from '../records/roster.ts';
import { exposureTime, identityOf, type MeasuredFrame } from '../registrar/frame.ts';
import type { FrameOptions } from '../registrar/options.ts';
import type { FrameResult } from '../registrar/register-frame.ts';
import { Registrar } from '../registrar/registrar.ts';
import type { Listed, SessionInput } from './inputs.ts';
import { throughNeighbours } from './neighbours.ts';
import { checkSessionOptions, type SessionOptions, type SessionResult } from './options.ts';
import { type Plan, planSession } from './plan.ts';
import { findReference, type Start } from './start.ts';

/**
 * Registers files and folders into an output folder, and writes its `report.json`. A bad frame is refused and the others
 * go on. Rejects with a `FileError` if nothing can start or an output cannot be written; the same call then resumes.
 */
export async function registerSession(
  inputs: readonly (string | SessionInput)[],
  options: SessionOptions,
): Promise<SessionResult> {
  checkSessionOptions(options);
  const registrar = options.registrar ?? new Registrar(options);
  try {
    const plan = await planSession(inputs, options);
    const { own, skipped, names, earlier } = plan;
    if (options.shard) await writeRoster(options.output, options.shard.index, names);
    options.onEvent?.({ type: 'listed', frames: own.length, skipped });
    const chosen = options.reference === undefined;
    const { reference, measured } = await findReference(registrar, plan, options);
    options.onEvent?.({ type: 'reference', reference: addressOf(reference), stars: reference.stars.count, chosen });

    const results = await registerAll({ ...plan, registrar, reference, measured }, options);
    const records = results.map(({ record }) => record);
    if (!options.shard) {
      await writeReport(options.output, records);
      await removeRosters(options.output);
    }
    const inSession = new Set(names);
    const untouched = [...earlier.values()].filter(({ name }) => !inSession.has(name));
    return { reference: addressOf(reference), records, skipped, untouched };
  } finally {
    if (!options.registrar) await registrar.close();
  }
}

interface Session extends Plan, Start {
  readonly registrar: Registrar;
}

async function registerAll(session: Session, options: SessionOptions): Promise<FrameResult[]> {
  const { frames, names, earlier, own, registrar, reference, measured } = session;
  const { framing = 'reference', scale, onEvent } = options;
  const failure = new AbortController();
  const signal = AbortSignal.any([failure.signal, ...(options.signal ? [options.signal] : [])]);
  const isOwn = new Set(own);

  const register = async (index: number, extra: FrameOptions): Promise<FrameResult> =>
    registrar.register((await measured.get(frames[index])) ?? addressOf(frames[index]), reference, {
      ...options,
      signal,
      name: names[index],
      imageName: frames[index].imageName,
      // Another shard's frame is fitted here only for its warp.
      ...(!isOwn.has(index) && { output: undefined, onPixels: undefined, previous: earlier.get(names[index]) }),
      ...extra,
    });
  const withNeighbours = (extra: FrameOptions): ((index: number) => Promise<FrameResult>) =>
    throughNeighbours(frames.length, placeInTime(reference, frames), (index, neighbours) =>
      register(index, { ...extra, neighbours }),
    );
  const pass = async (
    type: 'fitted' | 'finished',
    indices: readonly number[],
    job: (index: number) => Promise<FrameResult>,
  ): Promise<FrameResult[]> => {
    const results: FrameResult[] = [];
    let [next, done] = [0, 0];
    const work = async (): Promise<void> => {
      for (let place = next++; place < indices.length && !signal.aborted; place = next++) {
        results[place] = await job(indices[place]);
        onEvent?.({ type, done: ++done, total: indices.length, ...results[place] });
      }
    };
    // One more than the threads, so that the next frame's header is read by the time there is room for it.
    const workers = Array.from({ length: registrar.threads + 1 }, () => work().catch((error) => failure.abort(error)));
    await Promise.all(workers);
    signal.throwIfAborted();
    return results;
  };

  if (framing === 'reference') {
    return pass('finished', own, withNeighbours({ grid: findOutputGrid(reference.info, [], { scale }) }));
  }
  const fits = await pass('fitted', [...frames.keys()], withNeighbours({ images: false, onPixels: undefined }));
  const placed = fits.map(({ record }) => record).filter((record): record is RegisteredRecord => !record.reason);
  const grid = findOutputGrid(reference.info, placed.map(modelFromJson), {
    scale,
    ...(placed.length > 0 && { framing }),
  });
  return pass('finished', own, async (index) =>
    fits[index].record.status === 'refused' ? fits[index] : register(index, { grid }),
  );
}

/** A reference from outside the session falls between two frames, or before the first. */
function placeInTime(reference: MeasuredFrame, frames: readonly Listed[]): number {
  const identity = identityOf(reference);
  const index = frames.findIndex((frame) => identityOf(frame) === identity);
  const time = exposureTime(reference.info.metadata.cards) ?? '';
  return index >= 0 ? index : frames.filter((frame) => frame.time !== undefined && frame.time < time).length - 0.5;
}
