import type { Stars } from '@rbf/detect';
import type { Optics } from '../lens/optics.ts';
import type { FrameStars, MeasuredFrame } from '../measure/measure-image.ts';
import type { FitFields } from '../records/describe.ts';
import { type Defects, findDefects, ifMostAreSpecks, showsMotion, withoutDefects } from './defects.ts';
import { findJolt, type Jolt, withoutSecondImages } from './doubled.ts';
import { findImpostors } from './impostors.ts';
import { type Candidate, type Choice, chooseReference, findWitnesses } from './reference.ts';
import { awayFrom, isSameSize } from './star-lists.ts';
import { atUsualScale, flawOf, pointLike, type Shape, starShape } from './usual-star.ts';
import { hasMoved, hasSameSampling, isPlain, pairedBy, shapesOf, type Witness } from './witnesses.ts';

/** Frames are surveyed this many at a time, spread over the night. Their stars are kept, so little work is lost. */
const SAMPLE_SIZE = 9;
/** A doubtful warp is held against this many witnesses. */
const CROSS_CHECKS = 3;
/** A reference whose stars are within this factor of the usual width can stand for the usual star. */
const LIKE_USUAL = 1.25;
/** One may be wrong. */
const LEAST_WITNESSES = 2;
/** Less than one in a full sample, so that a single witness that moved outweighs them all. */
const UNMOVED_WEIGHT = 0.1;

/** What the fit stage needs of a survey. */
export interface Findings {
  /** At the reference's sampling. */
  readonly usualStar?: Shape;
  /** That of the reference, from those of its sources that are known to be stars. */
  readonly referenceStar?: Shape;
  /** Set if the reference's own stars are doubled, as those of one that the user named may be. */
  readonly jolt?: Jolt;
  /** Sampled frames that match the reference, the best first. With none, another sample may give a better reference. */
  readonly witnesses?: readonly Witness[];
}

/** What the frames of a session share. Every frame is fitted with it. With the reference alone, frames are judged in pairs. */
export interface Survey extends Findings {
  readonly reference: MeasuredFrame;
  /** Absent, as `impostors` is, if the session showed no trouble at all. */
  readonly defects?: readonly Defects[];
  /** The places of the reference's sources that the other frames show not to be stars. */
  readonly impostors?: Float64Array;
  /** Learnt once a sample of the frames has been fitted. Until then, frames that need it wait. */
  readonly optics?: Optics;
  /** A digest of the lens that the caller gave, on which fits depend. */
  readonly lensKey?: string;
  /** A digest of the frames that the lens is learnt from, on which only fits through it depend. */
  readonly sampleKey?: string;
  /** Each panel's fit by the frame's identity, and a digest of all the frames, since each fit depends on them all. */
  readonly mosaic?: { readonly key: string; readonly fits: ReadonlyMap<string, FitFields> };
}

export interface Sampled extends MeasuredFrame, Candidate {}

/**
 * The survey stage: the stars of several frames, in the order of time, to what they share. The reference is the frame at
 * the index `given`, or else the best. Undefined if none of them can be a reference.
 */
export function surveyFrames(sample: readonly Sampled[], given?: number): Survey | undefined {
  const lists = sample.map(({ stars }) => stars);
  const defects = findDefects(lists);
  const survey = surveyWithout(defects, sample, given);
  if (!survey || supportFor(survey) >= LEAST_WITNESSES) return survey;
  const enough = Math.max(LEAST_WITNESSES, sample.length / 2 - 1);
  // The frames do not match, or seem not to have moved. That is how a few fat stars among specks look.
  for (const guess of ifMostAreSpecks(lists, survey.reference.stars, defects)) {
    const rival = surveyWithout(guess, sample, given);
    if (rival && (rival.witnesses?.length ?? 0) >= enough && supportFor(rival) > supportFor(survey)) return rival;
  }
  return survey;
}

/** The number of its witnesses. They count for little if most did not move, since they may have followed the sensor. */
function supportFor({ witnesses = [] }: Survey): number {
  return witnesses.length * (2 * witnesses.filter(hasMoved).length >= witnesses.length ? 1 : UNMOVED_WEIGHT);
}

function surveyWithout(defects: readonly Defects[], sample: readonly Sampled[], given?: number): Survey | undefined {
  const candidates = sample.map(({ stars, offCentre }) => ({ stars: withoutDefects(stars, defects), offCentre }));
  const choose = (among: readonly Candidate[]): Choice | undefined =>
    given === undefined ? chooseReference(among) : { index: given, witnesses: findWitnesses(among, given) };
  const first = choose(candidates);
  if (!first) return undefined;
  const reference = candidates[first.index].stars;
  const { own, usual } = shapesOf(reference, first.witnesses);
  const jolt = findJolt(reference, pointLike(reference, pairedBy(first.witnesses)));
  const apparent = starShape(reference);
  const isUsual = [own, apparent].every(
    (shape) => !flawOf(shape, usual) && Math.abs(Math.log(shape.fwhm / usual.fwhm)) < Math.log(LIKE_USUAL),
  );
  if (defects.length === 0 && !jolt && isUsual && first.witnesses.every(isPlain)) {
    // The other frames add nothing, so the fits do not depend on them, and stay good when the session grows.
    const usualStar = first.witnesses.length > 0 ? apparent : undefined;
    return {
      reference: sample[first.index],
      usualStar,
      referenceStar: usualStar,
      witnesses: bestFirst(first.witnesses),
    };
  }

  // Specks make a frame seem rich and sharp, and second images mislead its matches. Without them, it may turn out otherwise.
  const cleaned = candidates.map(({ stars, offCentre }, index) => ({
    stars: jolt && index === first.index ? withoutSecondImages(stars, jolt) : atUsualScale(stars, usual),
    offCentre,
  }));
  const hadSpecks = cleaned[first.index].stars.count < reference.count / 2;
  const again = jolt ? { ...first, witnesses: findWitnesses(cleaned, first.index) } : hadSpecks && choose(cleaned);
  const { index, witnesses } = again || first;
  const { stars } = (again ? cleaned : candidates)[index];
  const impostors = findImpostors(stars, witnesses);
  const usualStar = witnesses.length > 0 ? usual : undefined;
  const referenceStar = shapesOf(stars, witnesses).own;
  return {
    reference: sample[index],
    defects,
    usualStar,
    referenceStar,
    impostors,
    jolt,
    witnesses: bestFirst(witnesses),
  };
}

function bestFirst(witnesses: readonly Witness[]): Witness[] {
  return witnesses.toSorted((a, b) => b.match.variances.length - a.match.variances.length);
}

/** What a fit depends on besides its own frame and the reference. Nothing, in a session without trouble. */
export function factsOf({ defects, impostors, usualStar, jolt }: Survey): unknown[] {
  return defects
    ? [
        defects.map(({ points, narrowest }) => [...points, ...(narrowest ? [narrowest] : [])]),
        [...(impostors ?? [])],
        usualStar,
        jolt,
      ]
    : [];
}

/** Whether a survey of the reference and one more frame shows so sound a pair that more frames would add nothing. */
export function isConclusive({ defects, witnesses = [] }: Survey): boolean {
  return !defects && witnesses.some(({ scale, match }) => hasSameSampling(scale) && showsMotion(match));
}

/** As little as a frame's fit needs, since it is copied to a thread for each. */
export function findingsOf({ usualStar, referenceStar, jolt, witnesses }: Survey): Findings {
  return { usualStar, referenceStar, jolt, witnesses: witnesses?.slice(0, CROSS_CHECKS) };
}

/** A frame's stars, without what the survey knows to be none. */
export function skyOf({ stars, colours }: FrameStars, survey: Survey): FrameStars {
  return { stars: skyStars(stars, survey), colours: colours?.map((colour) => skyStars(colour, survey)) };
}

function skyStars(found: Stars, { reference, defects = [], usualStar }: Survey): Stars {
  const stars = withoutDefects(found, defects);
  return usualStar && isSameSize(stars, reference.stars) ? atUsualScale(stars, usualStar) : stars;
}

/** The stars that frames are matched to. `found` may be a deeper list than the survey saw. */
export function referenceStars(survey: Survey, found: Stars = survey.reference.stars): Stars {
  const { jolt, impostors = new Float64Array() } = survey;
  const stars = skyStars(found, survey);
  return awayFrom(impostors, jolt ? withoutSecondImages(stars, jolt) : stars);
}

/** Parts the places 0 to `count - 1` into samples. They depend on nothing else, so shards agree. The first holds the middle. */
export function samplesOf(count: number): { place: number; offCentre: number }[][] {
  const samples = Math.ceil(count / SAMPLE_SIZE);
  const middle = (count - 1) / 2;
  const all = Array.from({ length: count }, (_, place) => ({
    place,
    offCentre: Math.abs(place - middle) / Math.max(middle, 1),
  }));
  return Array.from({ length: samples }, (_, turn) =>
    all.filter(({ place }) => place % samples === (Math.floor(middle) + turn) % samples),
  );
}

/** Whether the reference is unlike most of its witnesses: flawed, or binned. */
export function isUnusual({ referenceStar, usualStar, jolt, witnesses = [] }: Survey): boolean {
  const finer = witnesses.filter(({ scale }) => scale > 1 && !hasSameSampling(scale));
  const isFlawed = jolt ?? (usualStar && referenceStar && flawOf(referenceStar, usualStar));
  return witnesses.length >= 2 && (isFlawed !== undefined || 2 * finer.length > witnesses.length + 1);
}
