import { FileError } from '@rbf/io';
import { classifyFrame } from '@rbf/io/internal';
import { IS_BLANK } from '../fit/refusal-causes.ts';
import { LEAST_STARS } from '../fit/refusals.ts';
import { identityOf, type Listed, resolveAddress } from '../list/frame.ts';
import type { MeasuredFrame } from '../measure/measure-image.ts';
import type { StarOptions } from '../options.ts';
import type { Plan } from '../output/plan.ts';
import type { FrameAddress } from '../records/record.ts';
import { isConclusive, type Sampled, samplesOf, type Survey } from '../survey/survey.ts';
import { allEnded } from '../threads/parallel.ts';
import type { Engine, Tasks } from './engine.ts';
import { measureFile } from './run-measure.ts';

interface SurveyOptions extends StarOptions {
  readonly reference?: string | FrameAddress;
}

export interface Surveyed {
  readonly survey: Survey;
  /** Frames whose stars were found on the way, or are being found. */
  readonly measured: ReadonlyMap<Listed, MeasuredFrame | Promise<MeasuredFrame | undefined>>;
}

/** Measures a sample of the frames, and runs `surveyFrames` on it. */
export async function runSurvey(engine: Engine, plan: Plan, options: SurveyOptions): Promise<Surveyed> {
  if (options.reference !== undefined) return withReference(engine, plan, options.reference, options);
  // An earlier stack has the most stars, but they lie on another night's grid.
  const lights = plan.frames.filter(({ file, info }) => info && classifyFrame(file, info).kind !== 'stack');
  const readable = lights.length > 0 ? lights : plan.frames.filter((frame) => frame.info);
  const measured = new Map<Listed, MeasuredFrame>();
  let unconfirmed: Survey | undefined;
  for (const [turn, places] of samplesOf(readable.length).entries()) {
    const found = await allEnded(places.map(({ place }) => measureIfReadable(engine, readable[place], options)));
    const sample = places.flatMap(({ place, offCentre }, i): Sampled[] => {
      if (found[i] && turn === 0) measured.set(readable[place], found[i]);
      return found[i] ? [{ ...found[i], offCentre }] : [];
    });
    if (unconfirmed) sample.push(unconfirmed.reference);
    const survey = await engine.workers.runner<Tasks>(options.signal)('surveyFrames', sample);
    if (survey?.witnesses?.length) return { survey, measured };
    unconfirmed ??= survey;
  }
  if (unconfirmed) return { survey: unconfirmed, measured };
  // A frame that cannot be read, or is blank, says so itself.
  const { stars } = await measureFile(engine, readable[0], options);
  if (Number.isNaN(stars.background)) throw new FileError(readable[0].file, 'corrupt', IS_BLANK);
  const others = readable.length > 1 ? ', and so has every other frame that can be read' : '';
  const reason = `has too few stars to line up (under ${LEAST_STARS})${others}. Cloud, or a closed cover?`;
  throw new FileError(readable[0].file, 'unsupported', reason);
}

/** As `measureFile`, but also rejects if the frame has too few stars to be a reference. */
export async function loadReference(
  engine: Engine,
  source: string | FrameAddress,
  options: StarOptions,
): Promise<MeasuredFrame> {
  const reference = await measureFile(engine, source, options);
  const { count } = reference.stars;
  if (count >= LEAST_STARS) return reference;
  if (Number.isNaN(reference.stars.background)) throw new FileError(reference.file, 'corrupt', IS_BLANK);
  const found = `has ${count} ${count === 1 ? 'star' : 'stars'} and a reference needs ${LEAST_STARS}`;
  throw new FileError(reference.file, 'unsupported', `${found}. Choose another reference.`);
}

/** One frame from the far end of the night is measured first. Only if that leaves a doubt is the whole sample. */
async function withReference(
  engine: Engine,
  { frames, names, own, earlier }: Plan,
  source: string | FrameAddress,
  options: StarOptions,
): Promise<Surveyed> {
  const identity = identityOf(resolveAddress(source));
  const place = frames.findIndex((frame) => identityOf(frame) === identity);
  const others = frames.filter((frame, index) => frame.info && index !== place);
  const loading = loadReference(engine, source, options);
  const measured = new Map<Listed, Promise<MeasuredFrame | undefined>>();
  // A frame that fails here will fail again when its turn comes.
  const measure = (frame: Listed): Promise<MeasuredFrame | undefined> => {
    if (!measured.has(frame))
      measured.set(
        frame,
        measureFile(engine, frame, options).catch(() => undefined),
      );
    return measured.get(frame) as Promise<MeasuredFrame | undefined>;
  };
  const surveyWith = async (some: readonly Listed[]): Promise<Survey> => {
    const [reference, ...found] = await Promise.all([loading, ...some.map(measure)]);
    const sample = found.filter((frame) => frame !== undefined);
    const given = some.filter((frame, i) => found[i] && frames.indexOf(frame) < place).length;
    const run = engine.workers.runner<Tasks>(options.signal);
    return (await run('surveyFrames', sample.toSpliced(given, 0, reference), given)) ?? { reference };
  };

  const first = surveyWith(2 * place < frames.length ? others.slice(-1) : others.slice(0, 1));
  // The other threads need not wait for those two.
  const waiting = own.filter((index) => index !== place && !earlier.has(names[index]));
  for (const index of waiting.slice(0, engine.workers.capacity)) void measure(frames[index]);
  const survey = await first;
  if (others.length < 2 || isConclusive(survey)) return { survey, measured };
  return { survey: await surveyWith(samplesOf(others.length)[0].map(({ place }) => others[place])), measured };
}

function measureIfReadable(engine: Engine, frame: Listed, options: StarOptions): Promise<MeasuredFrame | undefined> {
  return measureFile(engine, frame, options).catch((error: unknown) => {
    if (error instanceof FileError && error.path === frame.file) return undefined;
    throw error;
  });
}
