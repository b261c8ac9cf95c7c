// The inner loop of both passes: six taps on four pixels at a time, with weights that change linearly on the way.
import { BOX_BYTES, PHASES, RING_DEPTHS, SLIDING_WEIGHTS, SLOT_BYTES, WEIGHT_STEPS, WEIGHTS } from './layout';
import { add, least, most, mul, sub } from './vectors';
import { weightRowBytes } from './weights';

/** Pixels that slide together share their taps, so their phases may lie this far beyond 0 to 1. */
const OVERHANG: i32 = PHASES / 4 + 8;

/** Where the six weights of a phase are. */
export function weightsAt(phase: i32): usize {
  return SLIDING_WEIGHTS + OVERHANG * 24 + phase * 24;
}

/** The weights by which the cubic that best fits six pixels foretells the one before them. */
function foretelling(tap: i32): f32 {
  return <f32>(tap === 0 ? 8 : tap < 3 ? -4 : tap === 3 ? 1 : tap === 4 ? 4 : -2) / 3;
}

/** Copies a kernel of radius 3 from WEIGHTS. Beyond 0 to 1, the faint tap that is out of reach is foretold. */
export function tabulateSlidingWeights(): void {
  for (let phase = -OVERHANG; phase <= PHASES + OVERHANG; phase++) {
    const shift = phase < 0 ? 1 : phase < PHASES ? 0 : -1;
    const from = WEIGHTS + (phase & (PHASES - 1)) * weightRowBytes();
    const lost: f32 = shift ? load<f32>(from + (shift > 0 ? 0 : 40)) : 0;
    for (let tap = 0; tap < 6; tap++) {
      const kept: f32 = <u32>(tap + shift) < 6 ? load<f32>(from + (tap + shift) * 8) : 0;
      store<f32>(weightsAt(phase) + tap * 4, kept + lost * foretelling(shift > 0 ? tap : 5 - tap));
    }
  }
}

/** Against dark rings, a value may lie only the plane's depth under the `lowest` of the four middle taps. */
function blend(
  plane: usize,
  lowest: v128,
  p0: v128,
  p1: v128,
  p2: v128,
  p3: v128,
  p4: v128,
  p5: v128,
  w0: v128,
  w1: v128,
  w2: v128,
  w3: v128,
  w4: v128,
  w5: v128,
): v128 {
  const sum = add(add(add(mul(p0, w0), mul(p1, w1)), add(mul(p4, w4), mul(p5, w5))), add(mul(p2, w2), mul(p3, w3)));
  return most(sum, sub(lowest, v128.load(RING_DEPTHS + plane * 16)));
}

/** Two rows of the first pass from seven of the box, which are `tap` bytes apart. */
function stepDown(
  plane: usize,
  from: usize,
  tap: usize,
  to: usize,
  row: usize,
  w0: v128,
  w1: v128,
  w2: v128,
  w3: v128,
  w4: v128,
  w5: v128,
): void {
  const p0 = v128.load(from + plane * SLOT_BYTES);
  const p1 = v128.load(from + tap + plane * SLOT_BYTES);
  const p2 = v128.load(from + 2 * tap + plane * SLOT_BYTES);
  const p3 = v128.load(from + 3 * tap + plane * SLOT_BYTES);
  const p4 = v128.load(from + 4 * tap + plane * SLOT_BYTES);
  const p5 = v128.load(from + 5 * tap + plane * SLOT_BYTES);
  const shared = least(least(p2, p3), p4);
  v128.store(
    to + plane * BOX_BYTES,
    inline.always(blend(plane, least(shared, p1), p0, p1, p2, p3, p4, p5, w0, w1, w2, w3, w4, w5)),
  );
  const p6 = v128.load(from + 6 * tap + plane * SLOT_BYTES);
  v128.store(
    to + row + plane * BOX_BYTES,
    inline.always(blend(plane, least(shared, p5), p1, p2, p3, p4, p5, p6, w0, w1, w2, w3, w4, w5)),
  );
}

/** Four pixels of the second pass. */
function stepAlong(
  plane: usize,
  from: usize,
  to: usize,
  reverse: bool,
  w0: v128,
  w1: v128,
  w2: v128,
  w3: v128,
  w4: v128,
  w5: v128,
): void {
  const at = from + plane * BOX_BYTES;
  const p1 = v128.load(at, 4);
  const p2 = v128.load(at, 8);
  const p3 = v128.load(at, 12);
  const p4 = v128.load(at, 16);
  const lowest = least(least(p1, p2), least(p3, p4));
  const values = inline.always(
    blend(plane, lowest, v128.load(at), p1, p2, p3, p4, v128.load(at, 20), w0, w1, w2, w3, w4, w5),
  );
  v128.store(to + plane * BOX_BYTES, reverse ? v128.shuffle<f32>(values, values, 3, 2, 1, 0) : values);
}

/** Says how a tap's weights change with each step, and returns them `lead` steps on from `start`. */
export function startTap(tap: usize, start: v128, change: v128, lead: v128): v128 {
  // Through memory, since V8 has too few registers for the changes, and would else work them out anew in every turn.
  v128.store(WEIGHT_STEPS + tap * 16, change);
  return add(start, mul(change, lead));
}

/** The ways to slide. */
export const DOWN = 0;
export const ALONG = 1;
export const BACK = 2;

/** Writes vectors from `to` up to `end`, in one plane or in three that share their weights. `tap` and `row` serve DOWN. */
export function slide(
  way: i32,
  isTrio: bool,
  from: usize,
  tap: usize,
  to: usize,
  row: usize,
  end: usize,
  w0: v128,
  w1: v128,
  w2: v128,
  w3: v128,
  w4: v128,
  w5: v128,
): void {
  do {
    if (way === DOWN) {
      inline.always(stepDown(0, from, tap, to, row, w0, w1, w2, w3, w4, w5));
      if (isTrio) inline.always(stepDown(1, from, tap, to, row, w0, w1, w2, w3, w4, w5));
      if (isTrio) inline.always(stepDown(2, from, tap, to, row, w0, w1, w2, w3, w4, w5));
    } else {
      inline.always(stepAlong(0, from, to, way === BACK, w0, w1, w2, w3, w4, w5));
      if (isTrio) inline.always(stepAlong(1, from, to, way === BACK, w0, w1, w2, w3, w4, w5));
      if (isTrio) inline.always(stepAlong(2, from, to, way === BACK, w0, w1, w2, w3, w4, w5));
    }
    w0 = add(w0, v128.load(WEIGHT_STEPS + 0));
    w1 = add(w1, v128.load(WEIGHT_STEPS + 16));
    w2 = add(w2, v128.load(WEIGHT_STEPS + 32));
    w3 = add(w3, v128.load(WEIGHT_STEPS + 48));
    w4 = add(w4, v128.load(WEIGHT_STEPS + 64));
    w5 = add(w5, v128.load(WEIGHT_STEPS + 80));
    from += way === DOWN ? 2 * tap : way === ALONG ? 16 : -16;
    to += way === DOWN ? 2 * row : 16;
  } while (to < end);
}
