// Lanczos-3 in two passes, after Catmull and Smith (1980): 12 taps for a pixel where one pass takes 36. For each row of
// the output, the first finds the values where that row crosses each column of the source. The second runs along them.
import { height, width } from './cells';
import { BOX_BYTES, boxLeft, boxOf, boxTop, boxWidth, FLOORS, PHASE_BITS, PHASES, SCRATCH } from './layout';
import { Mesh, meshOf, NODE_BYTES, nodesOf } from './mesh';
import { sampleAt } from './refine';
import { ALONG, BACK, DOWN, slide, startTap, weightsAt } from './slide';
import { add, mayBeMissing, mul, ROUNDER, sub } from './vectors';

/** The finished planes, BOX_BYTES apart. A row is the tile's width rounded up to whole vectors. */
export const PLANES: usize = FLOORS;
/** The first pass's rows between two rows of nodes, as wide as the box. Planes are BOX_BYTES apart. */
const CROSSINGS: usize = SCRATCH + BOX_BYTES;
/** i32 in phases: for each column of the box, where the upper and the lower row of nodes cross it. */
const UPPER: usize = SCRATCH + 256;
const LOWER: usize = UPPER + 8192;
/** i32 in phases: u, then v, at each column of nodes along the row in hand. */
const ROW: usize = LOWER + 8192;

function toPhases(pixels: v128, origin: i32): v128 {
  const rounder = f32x4.splat(ROUNDER);
  const phases = i32x4.sub(add(mul(pixels, f32x4.splat(<f32>PHASES)), rounder), rounder);
  return i32x4.add(phases, i32x4.splat(origin * PHASES));
}

function runsOf(mesh: Mesh): i32 {
  return (width + mesh.stepX - 1) / mesh.stepX;
}

/** Follows a row of nodes from the box's first column to its last, less `climb` rows. Its end segments carry on. */
function traceRow(mesh: Mesh, nodes: usize, climb: i32, to: usize): void {
  const runs = runsOf(mesh);
  const shift = mesh.originX - boxLeft;
  const next = mesh.signX * 4;
  const origin = mesh.signY * (mesh.originY - boxTop) - climb;
  const sign = <f32>mesh.signY;
  let node = mesh.signX > 0 ? nodes : nodes + runs * 4;
  for (let run = 1, column = 0; run <= runs; run++, node += next) {
    const u = load<f32>(node);
    const v = sign * load<f32>(node, NODE_BYTES);
    const slope = f32x4.splat((sign * load<f32>(node + next, NODE_BYTES) - v) / (load<f32>(node + next) - u));
    const end = run < runs ? <i32>ceil(load<f32>(node + next)) + shift : boxWidth;
    let columns = add(f32x4.splat(<f32>(column - shift)), f32x4(0, 1, 2, 3));
    do {
      const rows = add(f32x4.splat(v), mul(sub(columns, f32x4.splat(u)), slope));
      v128.store(to + column * 4, inline.always(toPhases(rows, origin)));
      columns = add(columns, f32x4.splat(4));
      column += 4;
    } while (column < end);
    column = end;
  }
}

/** Two taps' weights of two phases, woven. */
function weave(first: usize, second: usize): v128 {
  return v128.shuffle<f32>(v128.load64_zero(first), v128.load64_zero(second), 0, 4, 1, 5);
}

/** The weights of the even or the odd tap of two weaves. */
function unweave(a: v128, b: v128, isOdd: bool): v128 {
  return isOdd ? v128.shuffle<f64>(a, b, 1, 3) : v128.shuffle<f64>(a, b, 0, 2);
}

/** Rows go in pairs, with the weights that are due between the two. Phases count the way that the rows run. */
function passDown(box: usize, signY: i32, rows: i32, isTrio: bool): void {
  const row = <usize>boxWidth * 4;
  const share = f32x4.splat(2 / <f32>rows);
  const lead = f32x4.splat(0.25);
  let x: usize = 0;
  do {
    const base = ((load<i32>(x, UPPER) + load<i32>(x, LOWER + 12)) >> 1) & -PHASES;
    const upper0 = weightsAt(load<i32>(x, UPPER) - base);
    const upper1 = weightsAt(load<i32>(x, UPPER + 4) - base);
    const upper2 = weightsAt(load<i32>(x, UPPER + 8) - base);
    const upper3 = weightsAt(load<i32>(x, UPPER + 12) - base);
    const lower0 = weightsAt(load<i32>(x, LOWER) - base);
    const lower1 = weightsAt(load<i32>(x, LOWER + 4) - base);
    const lower2 = weightsAt(load<i32>(x, LOWER + 8) - base);
    const lower3 = weightsAt(load<i32>(x, LOWER + 12) - base);
    let left = weave(upper0, upper1);
    let right = weave(upper2, upper3);
    let leftChange = mul(sub(weave(lower0, lower1), left), share);
    let rightChange = mul(sub(weave(lower2, lower3), right), share);
    const w0 = inline.always(startTap(0, unweave(left, right, false), unweave(leftChange, rightChange, false), lead));
    const w1 = inline.always(startTap(1, unweave(left, right, true), unweave(leftChange, rightChange, true), lead));
    left = weave(upper0 + 8, upper1 + 8);
    right = weave(upper2 + 8, upper3 + 8);
    leftChange = mul(sub(weave(lower0 + 8, lower1 + 8), left), share);
    rightChange = mul(sub(weave(lower2 + 8, lower3 + 8), right), share);
    const w2 = inline.always(startTap(2, unweave(left, right, false), unweave(leftChange, rightChange, false), lead));
    const w3 = inline.always(startTap(3, unweave(left, right, true), unweave(leftChange, rightChange, true), lead));
    left = weave(upper0 + 16, upper1 + 16);
    right = weave(upper2 + 16, upper3 + 16);
    leftChange = mul(sub(weave(lower0 + 16, lower1 + 16), left), share);
    rightChange = mul(sub(weave(lower2 + 16, lower3 + 16), right), share);
    const w4 = inline.always(startTap(4, unweave(left, right, false), unweave(leftChange, rightChange, false), lead));
    const w5 = inline.always(startTap(5, unweave(left, right, true), unweave(leftChange, rightChange, true), lead));
    const from = box + ((base >> PHASE_BITS) - 2) * signY * row + x;
    inline.always(
      slide(DOWN, isTrio, from, signY * row, CROSSINGS + x, row, CROSSINGS + rows * row, w0, w1, w2, w3, w4, w5),
    );
    x += 16;
  } while (x < row);
}

/** Fills one axis of ROW for the row that lies `share` of the way from these nodes to the next. */
function blendNodes(mesh: Mesh, nodes: usize, share: f32, origin: i32, to: usize): void {
  const end = nodes + runsOf(mesh) * 4;
  do {
    const upper = v128.load(nodes);
    const between = add(upper, mul(sub(v128.load(nodes, 2 * NODE_BYTES), upper), f32x4.splat(share)));
    v128.store(to, inline.always(toPhases(between, origin)));
    nodes += 16;
    to += 16;
  } while (nodes <= end);
}

function passAlong(crossings: usize, to: usize, stepX: i32, isTrio: bool, reverse: bool): void {
  const lanes = reverse ? f32x4(0.75, 0.5, 0.25, 0) : f32x4(0, 0.25, 0.5, 0.75);
  let node = ROW;
  let rest = width;
  do {
    const count = min(stepX, rest);
    const first = load<i32>(node);
    const last = load<i32>(node, 4) + (reverse ? count : -count) * PHASES;
    const base = ((first + last) >> 1) & -PHASES;
    const start = weightsAt(first - base);
    const stop = weightsAt(last - base);
    const share = f32x4.splat(4 / <f32>count);
    const near = mul(sub(v128.load(stop), v128.load(start)), share);
    const far = mul(sub(v128.load(stop, 8), v128.load(start, 8)), share);
    const w0 = inline.always(
      startTap(0, v128.load32_splat(start, 0), v128.shuffle<f32>(near, near, 0, 0, 0, 0), lanes),
    );
    const w1 = inline.always(
      startTap(1, v128.load32_splat(start, 4), v128.shuffle<f32>(near, near, 1, 1, 1, 1), lanes),
    );
    const w2 = inline.always(
      startTap(2, v128.load32_splat(start, 8), v128.shuffle<f32>(near, near, 2, 2, 2, 2), lanes),
    );
    const w3 = inline.always(
      startTap(3, v128.load32_splat(start, 12), v128.shuffle<f32>(near, near, 3, 3, 3, 3), lanes),
    );
    const w4 = inline.always(startTap(4, v128.load32_splat(start, 16), v128.shuffle<f32>(far, far, 2, 2, 2, 2), lanes));
    const w5 = inline.always(startTap(5, v128.load32_splat(start, 20), v128.shuffle<f32>(far, far, 3, 3, 3, 3), lanes));
    const from = crossings + ((base >> PHASE_BITS) - (reverse ? 5 : 2)) * 4;
    inline.always(slide(reverse ? BACK : ALONG, isTrio, from, 0, to, 0, to + count * 4, w0, w1, w2, w3, w4, w5));
    to += count * 4;
    node += 4;
    rest -= count;
  } while (rest > 0);
}

function downOne(box: usize, signY: i32, rows: i32): void {
  inline.always(passDown(box, signY, rows, false));
}
function downThree(box: usize, signY: i32, rows: i32): void {
  inline.always(passDown(box, signY, rows, true));
}
function alongOne(from: usize, to: usize, stepX: i32): void {
  inline.always(passAlong(from, to, stepX, false, false));
}
function alongThree(from: usize, to: usize, stepX: i32): void {
  inline.always(passAlong(from, to, stepX, true, false));
}
function backOne(from: usize, to: usize, stepX: i32): void {
  inline.always(passAlong(from, to, stepX, false, true));
}
function backThree(from: usize, to: usize, stepX: i32): void {
  inline.always(passAlong(from, to, stepX, true, true));
}

/** Fills the tile's rows `from` to `to` in PLANES from a channel's box, or from all three. NaN spreads to what it touches. */
export function runPasses(channel: i32, slot: i32, from: i32, to: i32, isTrio: bool): void {
  const mesh = meshOf(slot);
  const stepY = mesh.stepY;
  for (let first = from - (from % stepY); first < to; first += stepY) {
    const nodes = nodesOf(mesh, first / stepY);
    const rows = min(stepY, height - first);
    traceRow(mesh, nodes, 0, UPPER);
    traceRow(mesh, nodes + 2 * NODE_BYTES, rows, LOWER);
    if (isTrio) downThree(boxOf(0), mesh.signY, rows);
    else downOne(boxOf(channel), mesh.signY, rows);
    for (let y = max(first, from); y < min(first + rows, to); y++) {
      blendNodes(mesh, nodes, <f32>(y - first) / <f32>rows, mesh.originX - boxLeft, ROW);
      const crossings = CROSSINGS + (y - first) * boxWidth * 4;
      const row = PLANES + y * ((width + 3) & ~3) * 4;
      if (mesh.signX > 0) {
        if (isTrio) alongThree(crossings, row, mesh.stepX);
        else alongOne(crossings, row, mesh.stepX);
      } else if (isTrio) backThree(crossings, row, mesh.stepX);
      else backOne(crossings, row, mesh.stepX);
    }
  }
}

/** Whether a run from `first` to `last`, in phases, lies beyond one end of a side of this many pixels. */
function isOff(first: i32, last: i32, side: i32): bool {
  return max(first, last) < -PHASES || min(first, last) > side * PHASES;
}

/** Redoes the pixels of a plane that are NaN, one by one, unless they are off the source. */
export function mendPlane(
  plane: i32,
  channel: i32,
  slot: i32,
  from: i32,
  to: i32,
  sourceWidth: i32,
  sourceHeight: i32,
  clamp: bool,
): void {
  const mesh = meshOf(slot);
  const stepX = mesh.stepX;
  const stepY = mesh.stepY;
  for (let y = from; y < to; y++) {
    const nodes = nodesOf(mesh, y / stepY);
    const share = <f32>(y % stepY) / <f32>min(stepY, height - y + (y % stepY));
    blendNodes(mesh, nodes, share, mesh.originX, ROW);
    blendNodes(mesh, nodes + NODE_BYTES, share, mesh.originY, ROW + NODE_BYTES);
    let run = PLANES + plane * BOX_BYTES + y * ((width + 3) & ~3) * 4;
    for (let node = ROW, rest = width; rest > 0; node += 4, rest -= stepX, run += stepX * 4) {
      const count = min(stepX, rest);
      if (!mayBeMissing(run, count)) continue;
      const u = load<i32>(node),
        nextU = load<i32>(node, 4);
      const v = load<i32>(node, NODE_BYTES),
        nextV = load<i32>(node, NODE_BYTES + 4);
      if (isOff(u, nextU, sourceWidth) || isOff(v, nextV, sourceHeight)) continue;
      const slopeU = <f32>(nextU - u) / <f32>count,
        slopeV = <f32>(nextV - v) / <f32>count;
      for (let x = 0; x < count; x++) {
        if (!isNaN(load<f32>(run + x * 4))) continue;
        store<f32>(
          run + x * 4,
          sampleAt(channel, u + <i32>nearest(slopeU * <f32>x), v + <i32>nearest(slopeV * <f32>x), 1, 1, clamp),
        );
      }
    }
  }
}
