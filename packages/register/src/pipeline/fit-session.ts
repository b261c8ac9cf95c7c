import { basename } from 'node:path';
import type { FramingOptions } from '@rbf/resample';
import { isAutomatic } from '../fit/refusals.ts';
import { readLens } from '../lens/lens-file.ts';
import { digest } from '../list/frame.ts';
import type { FrameAddress, FrameResult } from '../records/record.ts';
import { fitWithLens, type LensPassOptions } from './fit-with-lens.ts';
import { registerFrames, type Session } from './register-frames.ts';
import { sampleKeyOf } from './run-lens.ts';
import { type MosaicSession, runMosaic } from './run-mosaic.ts';
import { runSurvey } from './run-survey.ts';

type FitSessionOptions = LensPassOptions &
  Pick<FramingOptions, 'framing'> & { readonly reference?: string | FrameAddress };

export interface FittedSession {
  /** With what was learnt on the way, for a later pass. */
  readonly session: Session;
  readonly results: FrameResult[];
  /** About the session as a whole. */
  readonly warnings: string[];
}

/**
 * Fits the frames at these indices with what all frames show, and renders them if the options ask for it. With the union
 * framing, the frames may be a mosaic, which is solved as one. Otherwise each is fitted to the reference.
 */
export async function fitSession(
  surveyed: Session,
  indices: readonly number[],
  settings: FitSessionOptions,
): Promise<FittedSession> {
  const { lens, framing } = settings;
  const given = lens === undefined ? undefined : await readLens(lens);
  const options = { ...settings, given };
  const keys = { lensKey: given && digest([given]), sampleKey: await sampleKeyOf(surveyed, options) };
  const keyed = { ...surveyed, survey: { ...surveyed.survey, ...keys } };
  const {
    objection: ofMosaic,
    betterReference,
    ...session
  }: MosaicSession = framing === 'union' ? await runMosaic(keyed, options) : keyed;
  if (betterReference) {
    const named = { ...settings, reference: betterReference };
    const { survey } = await runSurvey(session.engine, session, named);
    const fitted = await fitSession({ ...session, survey }, indices, named);
    const [first, second] = [surveyed.survey, survey].map(({ reference }) => basename(reference.file));
    const warning = `${first} is cut off from most of the mosaic, so ${second} is the reference instead.`;
    return { ...fitted, warnings: [warning, ...fitted.warnings] };
  }
  const { results, objection = ofMosaic } =
    session.survey.mosaic || !isAutomatic(options)
      ? { results: await registerFrames(session, indices, options), objection: undefined }
      : await fitWithLens(session, indices, options);
  return { session, results, warnings: objection ? [`${lens} was not used: it ${objection}`] : [] };
}
