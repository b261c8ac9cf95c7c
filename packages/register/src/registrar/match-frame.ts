import type { Stars } from '@rbf/detect';
import { FileError } from '@rbf/io';
import { Refusal } from '../frame/verdicts.ts';
import type { FitFields } from '../records/describe.ts';
import { addressOf } from '../records/record.ts';
import { type Flight, STARS } from './flight.ts';
import { type FrameStars, inspectFrame, type MeasuredFrame } from './frame.ts';
import type { FitOptions, FrameOptions } from './options.ts';

/** With fewer pairs than this, or fewer for each centre of its RBF, a fit gains from the faint stars too. */
const ENOUGH_PAIRS = { inAll: 600, perCentre: 12 };

/** Fits a frame with its bright stars; if they are not enough, with all; and failing that, through its neighbours. */
export async function matchFrame(
  flight: Flight,
  frame: MeasuredFrame,
  reference: MeasuredFrame,
  fitOptions: FitOptions,
  options: FrameOptions,
): Promise<FitFields> {
  let ours: FrameStars = { stars: frame.stars, colours: frame.colours };
  let theirs = reference.stars;
  let result = await orFailure(flight.run('fitFrame', ours, theirs, fitOptions));
  if (!isEnough(result) && (wasCut(ours.stars) || wasCut(theirs))) {
    // A reference that has been moved away since it was measured still serves with the stars that it had.
    const deep = wasCut(theirs) ? await orFailure(flight.crew.deepStars(reference, flight)) : reference;
    if (!(deep instanceof Error)) theirs = deep.stars;
    if (wasCut(ours.stars)) ours = await flight.detect(frame, STARS.most);
    flight.begin('fit');
    const second = await orFailure(flight.run('fitFrame', ours, theirs, fitOptions));
    if (result instanceof Error || !(second instanceof Error)) result = second;
  }
  if (!(result instanceof Error)) return result;

  for (const neighbour of options.neighbours ?? []) {
    const via = addressOf(neighbour);
    const through = async (): Promise<FitFields> => {
      const { stars } = await flight.detect(await inspectFrame(via, options), STARS.most);
      return flight.run('fitFrame', ours, theirs, fitOptions, { stars, warp: neighbour.warp });
    };
    const fields = await orFailure(through());
    if (!(fields instanceof Error)) return { via, ...fields };
  }
  throw result;
}

function isEnough(result: FitFields | Error): boolean {
  if (result instanceof Error) return false;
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
