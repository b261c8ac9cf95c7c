// Chooses one peak for each source, level by level. Sources are the places in the buckets. See src/sources.ts.
import { addPlace, foundPlace, placeCount, seek } from './buckets';

const PEAK_BYTES = 24;
/** The image is searched at full size, and at a half, a quarter and an eighth of it. */
const LEVELS = 4;
/** Peaks this many pixels of the coarser one's level apart belong to one source. */
const SAME_SOURCE = 2;
/** A coarser peak must be 1.1 times as significant, for each level, to stand for a source: finer ones blend less. */
const HANDICAPS = memory.data<f64>([1, 1.1, 1.21, 1.331]);

let peaks: usize = 0;
let peakCount: i32 = 0;
/** For each source: its merit as f64, and its peak and its first link as i32. */
let merits: usize = 0;
let peakOf: usize = 0;
let firstLinks: usize = 0;
/** Pairs of i32: a coarser peak that lost to a source, and the next link. 0 ends a list. They grow at the memory's end. */
let links: usize = 0;
export let linkCount: i32 = 0;
/** The peak in hand, and how many sources lie near it. */
let level: i32 = 0;
let index: i32 = 0;
let near: i32 = 0;

export function startSources(list: usize, count: i32, ranks: usize, owners: usize, firsts: usize, end: usize): void {
  peaks = list;
  peakCount = count;
  merits = ranks;
  peakOf = owners;
  firstLinks = firsts;
  links = end;
  linkCount = 1;
  level = 0;
  index = -1;
}

function field(peak: i32, place: i32): f64 {
  return load<f32>(peaks + PEAK_BYTES * peak + 4 * place);
}

function placeAlong(axis: i32): f64 {
  return (field(index, axis) + 0.5) * <f64>(1 << level) - 0.5;
}

function merit(): f64 {
  return field(index, 3) / field(index, 4) / load<f64>(HANDICAPS + 8 * level);
}

/** Summits of one level never touch, so they are different sources however close. */
function isFiner(source: i32): bool {
  return field(load<i32>(peakOf + 4 * source), 2) !== level;
}

function wins(): bool {
  near = level > 0 ? seek(placeAlong(0), placeAlong(1), SAME_SOURCE << level) : 0;
  let isBest = true;
  for (let i = 0; i < near; i++) {
    const other = foundPlace(i);
    if (!isFiner(other) || load<f64>(merits + 8 * other) < merit()) continue;
    isBest = false;
    const link = links + 8 * linkCount;
    if (<i32>((link + 8) >> 16) >= memory.size()) memory.grow(16);
    store<i32>(link, index);
    store<i32>(link, load<i32>(firstLinks + 4 * other), 4);
    store<i32>(firstLinks + 4 * other, linkCount++);
  }
  return isBest;
}

/** The next peak that no finer source beats, or −1. */
export function nextWinner(): i32 {
  for (; level < LEVELS; level++, index = -1) {
    while (++index < peakCount) if (field(index, 2) === level && wins()) return index;
  }
  return -1;
}

/** Makes that peak a source, and returns how many finer ones it replaces. */
export function takeWinner(): i32 {
  let replaced = 0;
  for (let i = 0; i < near; i++) {
    const other = foundPlace(i);
    if (!isFiner(other) || load<f64>(merits + 8 * other) === 0) continue;
    store<f64>(merits + 8 * other, 0);
    replaced++;
  }
  store<i32>(peakOf + 4 * placeCount, index);
  store<i32>(firstLinks + 4 * placeCount, 0);
  store<f64>(merits + 8 * placeCount, merit());
  addPlace(placeAlong(0), placeAlong(1));
  return replaced;
}
