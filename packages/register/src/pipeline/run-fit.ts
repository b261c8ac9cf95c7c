import type { Stars } from '@rbf/detect';
import { FileError } from '@rbf/io';
import { type FitOptions, withFlaw } from '../fit/fit-frame.ts';
import { joinedToNothing, Refusal } from '../fit/refusals.ts';
import { type Frame, identityOf, type InspectOptions } from '../list/frame.ts';
import { type FrameStars, STARS } from '../measure/measure-image.ts';
import type { FitFields } from '../records/describe.ts';
import { addressOf, type RegisteredRecord } from '../records/record.ts';
import { findingsOf, referenceStars, skyOf, type Survey } from '../survey/survey.ts';
import type { Workspace } from './engine.ts';
import { runMeasure } from './run-measure.ts';

/** With fewer pairs than this, or fewer for each centre of its RBF, a fit gains from the faint stars too. */
const ENOUGH_PAIRS = { inAll: 600, perCentre: 12 };
/** Unless this share of all the frame's stars are paired already, as those of a hazy frame are. */
const NEARLY_ALL = 0.85;

export interface RetryOptions extends InspectOptions {
  readonly neighbours?: readonly RegisteredRecord[];
  /** What became of the frame without them, which then need not be tried again. */
  readonly refusal?: Refusal;
}

/** `fitFrame` on the threads: with the bright stars; if they are not enough, with all; and failing that, through neighbours. */
export async function runFit(
  workspace: Workspace,
  frame: Frame,
  bright: FrameStars,
  survey: Survey,
  model: FitOptions,
  options: RetryOptions,
): Promise<FitFields> {
  const { engine, run } = workspace;
  const { reference, optics, mosaic } = survey;
  const fitOptions = { ...model, optics };
  const findings = findingsOf(survey);
  const measureAll = (of: Frame): Promise<FrameStars> =>
    engine.faintStars.get(of.key, () => runMeasure(workspace, of, options, STARS.most));
  const allStars = async (of: Frame): Promise<FrameStars> => skyOf(await measureAll(of), survey);
  let ours: FrameStars = { stars: bright.stars, colours: bright.colours };
  let theirs = referenceStars(survey);
  workspace.begin('fit');
  const panel = mosaic?.fits.get(identityOf(frame));
  if (panel) return withFlaw(panel, ours, findings);
  if (identityOf(frame) === identityOf(reference)) return run('fitFrame', ours, undefined, fitOptions, findings);
  if (mosaic) throw joinedToNothing(ours.stars, theirs);

  const fitDirectly = async (): Promise<FitFields | Refusal | FileError> => {
    const first = await orFailure(run('fitFrame', ours, theirs, fitOptions, findings));
    if (isEnough(first, ours.stars) || !(wasCut(ours.stars) || wasCut(theirs))) return first;
    await deepen();
    workspace.begin('fit');
    const second = await orFailure(run('fitFrame', ours, theirs, fitOptions, findings));
    return first instanceof Error || !(second instanceof Error) ? second : first;
  };
  const deepen = async (): Promise<void> => {
    // A reference that has been moved away since it was measured still serves with the stars that it had.
    const deep = wasCut(theirs) && (await orFailure(measureAll(reference)));
    if (deep && !(deep instanceof Error)) theirs = referenceStars(survey, deep.stars);
    if (wasCut(ours.stars)) ours = await allStars(frame);
  };
  const result = options.refusal ?? (await fitDirectly());
  if (options.refusal) await deepen();
  if (!(result instanceof Error)) return result;

  for (const neighbour of options.neighbours ?? []) {
    const via = addressOf(neighbour);
    const through = async (): Promise<FitFields> => {
      const other = await engine.inspect(via, options);
      // A frame with few stars shares only the neighbour's bright ones, which are as a rule still at hand.
      const brightOf = (): Promise<FrameStars> => runMeasure(workspace, other, options);
      const { stars } = wasCut(bright.stars)
        ? await allStars(other)
        : skyOf(await engine.brightStars.get(other.key, brightOf), survey);
      return run('fitFrame', ours, theirs, fitOptions, findings, { stars, warp: neighbour.warp });
    };
    const fields = await orFailure(through());
    if (!(fields instanceof Error)) return { via, ...fields };
  }
  throw result;
}

function isEnough(result: FitFields | Error, { count }: Stars): boolean {
  if (result instanceof Error) return false;
  if (result.pairs >= NEARLY_ALL * count) return true;
  return result.pairs >= Math.max(ENOUGH_PAIRS.inAll, ENOUGH_PAIRS.perCentre * (result.details?.choice.centres ?? 0));
}

function wasCut({ count, fluxes }: Stars): boolean {
  return count > fluxes.length;
}

function orFailure<T>(work: Promise<T>): Promise<T | Refusal | FileError> {
  return work.catch((error: unknown) => {
    if (error instanceof Refusal || error instanceof FileError) return error;
    throw error;
  });
}
