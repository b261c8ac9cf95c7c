import { typicalShape } from '@rbf/detect/internal';
import { FileError } from '@rbf/io';
import { allEnded } from '../pool/pool.ts';
import { identityOf, type MeasuredFrame } from '../registrar/frame.ts';
import type { StarOptions } from '../registrar/options.ts';
import { LEAST_STARS } from '../frame/verdicts.ts';
import type { Registrar } from '../registrar/registrar.ts';
import type { Listed } from './inputs.ts';

/** Frames are measured this many at a time, spread over the night. Their stars are kept, so little work is lost. */
const CANDIDATES = 9;
/** A frame at either end of the night must be this much better than one in the middle, which overlaps more frames. */
const END_HANDICAP = 1.3;
/** A reference must match this many of the other candidates. One could be a second frame of the wrong target. */
const WITNESSES = 2;
/** Only this many of the best are tried, since a match that fails takes far longer than one that succeeds. */
const MOST_TRIED = 4;
/** A frame with under this share of the usual number of stars is cloudy or dark, however sharp it seems. */
const LEAST_SHARE_OF_STARS = 0.7;

interface Candidate {
  readonly frame: MeasuredFrame;
  /** From 0 in the middle of the session to 1 at its ends. */
  readonly offCentre: number;
}

/** A sharp, star-rich frame near the middle that other frames match. `measured` gets every frame that was looked at. */
export async function chooseReference(
  registrar: Registrar,
  frames: readonly Listed[],
  measured: Map<Listed, MeasuredFrame>,
  options: StarOptions,
): Promise<MeasuredFrame> {
  const readable = frames.filter((frame) => frame.info);
  const rounds = Math.ceil(readable.length / CANDIDATES);
  const middle = (readable.length - 1) / 2;
  const overlaps = overlapTest(registrar, options);
  let best: { frame: MeasuredFrame; witnesses: number } | undefined;
  for (let round = 0; round < rounds && !best?.witnesses; round++) {
    const places = [...readable.keys()].filter((place) => place % rounds === (Math.floor(middle) + round) % rounds);
    const found = await allEnded(places.map((place) => measureIfReadable(registrar, readable[place], options)));
    const candidates = places.flatMap((place, i) => {
      const frame = found[i];
      if (!frame || frame.stars.count < LEAST_STARS) return [];
      if (round === 0) measured.set(readable[place], frame);
      return [{ frame, offCentre: Math.abs(place - middle) / Math.max(middle, 1) }];
    });
    const ranked = rank(candidates);
    for (const frame of ranked.slice(0, MOST_TRIED)) {
      const others = [...new Set([...ranked, best?.frame ?? frame])].filter((other) => other !== frame);
      const witnesses = await countWitnesses(others, (other) => overlaps(frame, other));
      if (!best || witnesses > best.witnesses) best = { frame, witnesses };
      if (witnesses >= Math.min(WITNESSES, others.length)) break;
    }
  }
  if (best) return best.frame;
  const others = readable.length > 1 ? ', nor has any other frame' : '';
  const reason = `does not have the ${LEAST_STARS} stars that a reference needs${others}. Cloud, or a closed cover?`;
  throw new FileError(readable[0].file, 'unsupported', reason);
}

async function measureIfReadable(
  registrar: Registrar,
  frame: Listed,
  options: StarOptions,
): Promise<MeasuredFrame | undefined> {
  try {
    return await registrar.measure(frame, options);
  } catch (error) {
    if (error instanceof FileError && error.path === frame.file) return undefined;
    throw error;
  }
}

/** Best first. */
function rank(candidates: readonly Candidate[]): MeasuredFrame[] {
  const counts = candidates.map(({ frame }) => frame.stars.count).sort((a, b) => a - b);
  // The upper quartile is a clear frame's count even when most of the night was cloudy.
  const usual = counts[Math.floor(0.75 * counts.length)];
  const scored = candidates.map(({ frame, offCentre }) => {
    const { fwhm, roundness } = typicalShape(frame.stars);
    const merit = (frame.stars.count * roundness) / fwhm / (1 + (END_HANDICAP - 1) * offCentre ** 2) || 0;
    return { frame, merit, isClear: frame.stars.count >= LEAST_SHARE_OF_STARS * usual };
  });
  return scored.sort((a, b) => Number(b.isClear) - Number(a.isClear) || b.merit - a.merit).map(({ frame }) => frame);
}

/** Asks once for each pair, in whichever order it comes. */
function overlapTest(
  registrar: Registrar,
  options: StarOptions,
): (first: MeasuredFrame, second: MeasuredFrame) => Promise<boolean> {
  const answers = new Map<string, Promise<boolean>>();
  return (first, second) => {
    const pair = [first, second].map(identityOf).sort().join('\n');
    const answer = answers.get(pair) ?? registrar.overlaps(first, second, options);
    answers.set(pair, answer);
    return answer;
  };
}

async function countWitnesses(
  others: readonly MeasuredFrame[],
  matches: (other: MeasuredFrame) => Promise<boolean>,
): Promise<number> {
  let witnesses = 0;
  for (let first = 0; first < others.length && witnesses < WITNESSES; first += WITNESSES) {
    witnesses += (await allEnded(others.slice(first, first + WITNESSES).map(matches))).filter(Boolean).length;
  }
  return Math.min(witnesses, WITNESSES);
}
