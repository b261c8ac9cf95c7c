import { boundsOf } from './bounds.ts';

/** Points that a cell contributes to a subset on average. More favours the order given; fewer, an even spread. */
const POINTS_PER_CELL = 6;

/**
 * Indices, in rising order, of `count` points that cover the same area as all of them. Within each neighbourhood the
 * earlier points are preferred, so put the best first.
 */
export function spreadSubset(points: ArrayLike<number>, count: number): Uint32Array {
  const total = points.length / 2;
  if (count >= total) return Uint32Array.from({ length: total }, (_, i) => i);
  const { left, top, right, bottom } = boundsOf(points);
  const cells = Math.max(1, count / POINTS_PER_CELL);
  const [width, height] = [right - left, bottom - top];
  const side = Math.max(Math.sqrt((width * height) / cells), Math.max(width, height) / cells) || 1;
  const columns = Math.max(1, Math.round(width / side));
  const rows = Math.max(1, Math.round(height / side));

  const filled = new Uint32Array(columns * rows);
  const turns = new Uint32Array(total);
  for (let i = 0; i < total; i++) {
    const column = Math.min(columns - 1, Math.floor(((points[2 * i] - left) / (width || 1)) * columns));
    const row = Math.min(rows - 1, Math.floor(((points[2 * i + 1] - top) / (height || 1)) * rows));
    turns[i] = filled[row * columns + column]++;
  }
  return earliestTurns(turns, count);
}

/** Every cell's first point comes before any cell's second, and so on. Counting them needs no sort. */
function earliestTurns(turns: Uint32Array, count: number): Uint32Array {
  const inTurn = new Uint32Array(turns.length);
  for (let i = 0; i < turns.length; i++) inTurn[turns[i]]++;
  const chosen = new Uint32Array(count);
  let [lastTurn, placesInLast] = [0, chosen.length];
  while (placesInLast > inTurn[lastTurn]) placesInLast -= inTurn[lastTurn++];
  for (let i = 0, next = 0; i < turns.length; i++) {
    if (turns[i] < lastTurn || (turns[i] === lastTurn && placesInLast-- > 0)) chosen[next++] = i;
  }
  return chosen;
}

/** The points at the given indices. */
export function pickPoints(points: ArrayLike<number>, indices: ArrayLike<number>): Float64Array {
  const picked = new Float64Array(2 * indices.length);
  for (let i = 0; i < indices.length; i++) {
    picked[2 * i] = points[2 * indices[i]];
    picked[2 * i + 1] = points[2 * indices[i] + 1];
  }
  return picked;
}

/** Indices of up to `count` distinct points, each the farthest from those before it. Any prefix is evenly spread. */
export function farthestPoints(points: ArrayLike<number>, count: number): number[] {
  const gaps = new Float64Array(points.length / 2).fill(Infinity);
  const chosen: number[] = [];
  for (let next = 0; chosen.length < count && gaps[next] > 0;) {
    chosen.push(next);
    const x = points[2 * next];
    const y = points[2 * next + 1];
    for (let i = 0, widest = -1; i < gaps.length; i++) {
      const dx = points[2 * i] - x;
      const dy = points[2 * i + 1] - y;
      gaps[i] = Math.min(gaps[i], dx * dx + dy * dy);
      if (gaps[i] > widest) {
        widest = gaps[i];
        next = i;
      }
    }
  }
  return chosen;
}
