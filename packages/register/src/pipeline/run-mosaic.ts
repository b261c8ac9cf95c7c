import { FileError } from '@rbf/io';
import { isAutomatic } from '../fit/refusals.ts';
import { digest, identityOf, type Listed } from '../list/frame.ts';
import type { MeasuredFrame } from '../measure/measure-image.ts';
import { shareCovered } from '../mosaic/coverage.ts';
import { ON_REFERENCE } from '../mosaic/join-frames.ts';
import type { Mosaic } from '../mosaic/solve-mosaic.ts';
import type { FrameOptions } from '../options.ts';
import type { FitFields } from '../records/describe.ts';
import { modelFromJson } from '../records/model.ts';
import { addressOf, type FrameAddress, type FrameRecord } from '../records/record.ts';
import { referenceStars, skyOf } from '../survey/survey.ts';
import { mapLimited } from '../threads/parallel.ts';
import type { Tasks } from './engine.ts';
import { fitKeyOf } from './frame-job.ts';
import type { Session } from './register-frames.ts';
import { keepLens, type LensOptions } from './run-lens.ts';
import { measureFile } from './run-measure.ts';

export interface MosaicSession extends Session, Pick<Mosaic, 'objection'> {
  readonly betterReference?: FrameAddress;
}

/**
 * Measures every frame, and runs `solveMosaic` on a thread. The session that it returns has the stars and, if the frames
 * are a mosaic, each panel's fit, or else a better reference. Nothing is measured if an earlier run has left the same result.
 */
export async function runMosaic(
  session: Session,
  options: FrameOptions & LensOptions & { readonly reference?: string | FrameAddress },
): Promise<MosaicSession> {
  const { engine, frames, names, earlier, survey } = session;
  if (!isAutomatic(options)) return session;
  const { given, straighten = false } = options;
  const listed = [...frames.keys()].filter((index) => frames[index].info);
  const keys = await Promise.all(
    listed.map(
      async (index) => (await ifReadable(frames[index], engine.inspect(addressOf(frames[index]), options)))?.key,
    ),
  );
  const solved = { ...survey, mosaic: { key: digest([keys, straighten]), fits: new Map<string, FitFields>() } };
  const left = listed.map((index) => earlier.get(names[index]));
  const isDone = (under: Session['survey'], test: (record: FrameRecord) => boolean): boolean =>
    left.every(
      (record, i) =>
        record &&
        test(record) &&
        (record.status === 'refused' || record.keys.fit === fitKeyOf(keys[i] ?? '', under, options)),
    );
  if (isDone(survey, liesOnReference)) return session;
  if (isDone(solved, ({ status }) => status !== 'refused')) return { ...session, survey: solved };

  const others = listed.filter((index) => identityOf(frames[index]) !== identityOf(survey.reference));
  const measured = new Map(session.measured);
  const found = await mapLimited(others, engine.workers.threads + 1, async (index) => {
    const frame = frames[index];
    const stars = (await measured.get(frame)) ?? (await ifReadable(frame, measureFile(engine, frame, options)));
    if (stars) measured.set(frame, stars);
    return stars;
  });
  const panels = [survey.reference, ...found.filter((frame): frame is MeasuredFrame => frame !== undefined)];
  const lists = panels.map((panel, i) => ({
    ...skyOf(panel, survey),
    ...(i === 0 && { stars: referenceStars(survey) }),
  }));
  const mayChoose = options.reference === undefined;
  const mosaic = await engine.workers.runner<Tasks>(options.signal)('solveMosaic', lists, {
    given,
    straighten,
    mayChoose,
  });
  if (!mosaic) return { ...session, measured };
  if ('betterReference' in mosaic)
    return { ...session, measured, betterReference: addressOf(panels[mosaic.betterReference]) };
  await keepLens(mosaic.optics, options);
  mosaic.fits.forEach((fit, i) => fit && solved.mosaic.fits.set(identityOf(panels[i]), fit));
  return { ...session, measured, survey: solved, objection: mosaic.objection };
}

/** A frame that matched nothing may yet be a panel. */
function liesOnReference(record: FrameRecord): boolean {
  if (record.status === 'refused') return record.code !== 'no-common-stars';
  const { warp } = modelFromJson(record);
  return shareCovered(record, (points) => warp.inverse(points), record.reference) >= ON_REFERENCE;
}

/** A frame that cannot be read is refused when its turn comes. */
function ifReadable<T>(frame: Listed, work: Promise<T>): Promise<T | undefined> {
  return work.catch((error: unknown) => {
    if (error instanceof FileError && error.path === frame.file) return undefined;
    throw error;
  });
}
