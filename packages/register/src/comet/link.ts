import { boundsOf } from '@rbf/spatial';
import type { TimedSighting } from './motion.ts';
import { areAlike, distance, flatPlaces, type Place, type Sighting, tolerance } from './sightings.ts';

/** Where the user saw the object, and when. */
export interface Hint extends Place {
  readonly time?: number;
}

/** Sources that lie on one line, at an even pace if the frames have times. Without them, `time` is the way along the line. */
export interface Chain {
  readonly sightings: readonly TimedSighting[];
  /** The logarithm of the probability that chance lines up as much for one pair of sources. */
  readonly chance: number;
}

/**
 * At most this many chains are expected in a search of frames with nothing that moves, if their sources lay at random. They
 * gather around bright stars, hence the margin, which is smaller where the user has seen an object.
 */
const FALSE_ALARMS = { anywhere: 1e-5, atHint: 1e-2 };
/** A path may bend away from a line by this share of the way from the nearer of its two sources. */
const BEND = 0.01;
/** Frames this share of the session apart are paired: far for slow objects, and near for fast ones and for several nights. */
const PAIR_SPANS = [0.5, 0.2];
const PAIRS_PER_SPAN = 10;
/** A pair is given up if none of this many frames confirms it. */
const FIRST_TRIES = 5;
/** A place that was read off a screen is good to this many pixels. */
const HINT_PIXELS = 10;
/** With no times, the frames outside a pair are searched this many times as far as an even pace would go. */
const UNEVEN_PACE = 4;

/** In its own widths: how far around a source others are counted. Noise makes more of them on a nebula. */
const NEIGHBOURHOOD = 8;

/** Draws a line through each two alike sources of two frames, and keeps those that the other frames confirm, best first. */
export function linkSources(
  transients: readonly (readonly Sighting[])[],
  times: readonly number[] | undefined,
  hint?: Hint,
): Chain[] {
  const { left, right, top, bottom } = boundsOf(flatPlaces(transients.flat()));
  const area = Math.max(1, (right - left) * (bottom - top));
  const chains: Chain[] = [];
  let tried = 0;
  for (const [first, last] of framePairs(transients.length)) {
    const middle = (first + last) / 2;
    const others = [...transients.keys()]
      .filter((frame) => frame !== first && frame !== last)
      .sort((a, b) => Math.abs(a - middle) - Math.abs(b - middle));
    for (const a of transients[first]) {
      for (const b of transients[last]) {
        if (!areAlike(a, b) || distance(a, b) === 0) continue;
        const line = { a, b, first, last, times };
        if (hint && !passes(line, hint)) continue;
        tried++;
        const chain = confirm(line, others, transients, area);
        if (chain) chains.push(chain);
      }
    }
  }
  const limit = Math.log((hint ? FALSE_ALARMS.atHint : FALSE_ALARMS.anywhere) / tried);
  return chains.filter(({ chance }) => chance < limit).sort((a, b) => a.chance - b.chance);
}

function framePairs(count: number): [number, number][] {
  const spans = new Set(PAIR_SPANS.map((share) => Math.max(2, Math.ceil(share * count))));
  return [...spans].flatMap((span) => {
    const pairs = Math.min(PAIRS_PER_SPAN, count - span);
    const starts = Array.from({ length: pairs }, (_, i) => Math.floor((i * (count - span)) / pairs));
    return starts.map((first): [number, number] => [first, first + span]);
  });
}

/** Through source `a` of frame `first` and source `b` of frame `last`. */
interface Line {
  readonly a: Sighting;
  readonly b: Sighting;
  readonly first: number;
  readonly last: number;
  readonly times?: readonly number[];
}

/** The point of the line that is nearest to `place`, from 0 at its first source to 1 at its second. */
function shareAt({ a, b }: Line, { x, y }: Place): number {
  return ((x - a.x) * (b.x - a.x) + (y - a.y) * (b.y - a.y)) / distance(a, b) ** 2;
}

function missAt({ a, b }: Line, share: number, { x, y }: Place): number {
  return Math.sqrt((a.x + share * (b.x - a.x) - x) ** 2 + (a.y + share * (b.y - a.y) - y) ** 2);
}

function shareOfTime({ first, last }: Line, times: readonly number[], time: number): number {
  return (time - times[first]) / (times[last] - times[first]);
}

function slack({ a, b }: Line, share: number): number {
  return tolerance(a) + BEND * Math.min(Math.abs(share), Math.abs(share - 1)) * distance(a, b);
}

export function hintReach({ fwhm }: Sighting): number {
  return Math.max(HINT_PIXELS, fwhm);
}

function passes(line: Line, hint: Hint): boolean {
  const share = line.times && hint.time !== undefined ? shareOfTime(line, line.times, hint.time) : shareAt(line, hint);
  return missAt(line, share, hint) < hintReach(line.a) + slack(line, share);
}

function confirm(
  line: Line,
  frames: readonly number[],
  transients: readonly (readonly Sighting[])[],
  area: number,
): Chain | undefined {
  const { a, b, first, last, times } = line;
  const length = distance(a, b);
  const found: TimedSighting[] = [];
  let chance = 0;
  for (const [turn, frame] of frames.entries()) {
    if (turn === FIRST_TRIES && found.length === 0) return undefined;
    const [from, to] = sharesAllowed(line, frame);
    const allowed = slack(line, to);
    let best: { source: Sighting; miss: number } | undefined;
    for (const source of transients[frame]) {
      const miss = missAt(line, times ? from : Math.min(to, Math.max(from, shareAt(line, source))), source);
      if (miss < (best?.miss ?? allowed) && areAlike(a, source)) best = { source, miss };
    }
    if (!best) continue;
    const { source, miss } = best;
    // With no times, a faint star that shows in a few frames would confirm any line through it.
    const isNew = times !== undefined || [a, b, ...found].every((other) => distance(other, source) > tolerance(a));
    // The chance that an alike source lies as near, and the ways to choose the frames in which one does.
    const reach = Math.max(miss, tolerance(a) / 2);
    const band = Math.PI * reach ** 2 + 2 * reach * (to - from) * length;
    const ways = (frames.length - found.length) / (found.length + 1);
    if (isNew) chance += Math.log(ways * Math.min(1, band * densityAt(source, transients, area)));
    found.push({ ...source, frame, time: times ? times[frame] : shareAt(line, source) * length });
  }
  if (!(chance < Math.log(FALSE_ALARMS.atHint))) return undefined;
  const ends = [
    { ...a, frame: first, time: times ? times[first] : 0 },
    { ...b, frame: last, time: times ? times[last] : length },
  ];
  return { sightings: [...ends, ...found], chance };
}

/** The stretch of the line on which the object may lie in a frame. */
function sharesAllowed(line: Line, frame: number): [from: number, to: number] {
  const { first, last, times } = line;
  if (times) return [shareOfTime(line, times, times[frame]), shareOfTime(line, times, times[frame])];
  if (frame < first) return [(UNEVEN_PACE * (frame - first)) / (last - first), 0];
  return frame < last ? [0, 1] : [1, 1 + (UNEVEN_PACE * (frame - last)) / (last - first)];
}

/** Alike sources in a square pixel of one frame: around this one, or over the whole field if that is more. */
function densityAt(source: Sighting, transients: readonly (readonly Sighting[])[], area: number): number {
  const radius = NEIGHBOURHOOD * source.fwhm;
  let [everywhere, around] = [0, 0];
  for (const others of transients) {
    const alike = others.filter((other) => areAlike(source, other));
    everywhere += alike.length;
    // One in each frame may be the object itself.
    around += Math.max(0, alike.filter((other) => distance(source, other) < radius).length - 1);
  }
  return Math.max(everywhere / area, around / (Math.PI * radius ** 2)) / transients.length;
}
