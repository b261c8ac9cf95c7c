// The warp over a tile as a mesh that is linear between its nodes, for resampling in two passes. That suits a frame
// which lies within a few degrees of upright or upside down, mirrored or not, at nearly the output's scale.
import { blendRow, columns, height, left, spacing, top, valueAt, width } from './cells';
import { BOUNDS, controlsOf, positionsOf, SCRATCH, WIDE_TILE_WIDTH } from './layout';

/** In pixels: how far the phase may move between nodes. Linear weights then widen a star of FWHM 2 by under 0.2%. */
const MAX_DRIFT: f64 = 1.0 / 8;
/** In pixels: how far the mesh may stray from the grid. */
const MAX_ERROR: f64 = 0.001;
/** Rows climbed for each column: 7 degrees. With the drift, four neighbours' phases then span half a pixel. */
const MAX_SLOPE: f64 = 0.12;
/** The first pass gives two rows the same weights. Up to this change of scale, they are off by 0.008 px at most, one each way. */
const MAX_ROW_DRIFT: f64 = 1.0 / 64;
/** Pixels between nodes. Under one vector nothing is gained; more rows than this would leave the first-level cache. */
const MIN_STEP: i32 = 4;
const MAX_STEP_X: i32 = 128;
const MAX_STEP_Y: i32 = 32;

/** A row of nodes is their u as f32, then their v, in pixels from the mesh's origin. */
export const NODE_BYTES: usize = (WIDE_TILE_WIDTH / MIN_STEP + 8) * 4;

/** It lies at the start of its slot's positions, and its rows of nodes follow. */
@unmanaged
export class Mesh {
  stepX: i32;
  stepY: i32;
  /** A source pixel near the tile, which keeps the nodes small enough for f32. */
  originX: i32;
  originY: i32;
  /** 1, or -1 where the source runs against the output. */
  signX: i32;
  signY: i32;
}

export function meshOf(slot: i32): Mesh {
  return changetype<Mesh>(positionsOf(slot));
}

export function nodesOf(mesh: Mesh, row: i32): usize {
  return changetype<usize>(mesh) + 32 + row * 2 * NODE_BYTES;
}

/** For u and v, the most by which differences of control points `step` bytes apart depart from `usual`. */
function departure(slot: i32, step: usize, order: i32, usual: v128): v128 {
  const row = <usize>columns * 16;
  const rows = (top + height + spacing - 1) / spacing + 3;
  const isAcross = step < row;
  let worst = f64x2.splat(0);
  for (let y = isAcross ? 0 : order; y < rows; y++) {
    for (let x = isAcross ? order : 0; x < columns; x++) {
      const at = controlsOf(slot) + y * row + x * 16;
      let difference = f64x2.sub(v128.load(at), v128.load(at - step));
      if (order === 2) difference = f64x2.sub(difference, f64x2.sub(v128.load(at - step), v128.load(at - 2 * step)));
      worst = f64x2.max(worst, f64x2.abs(f64x2.sub(difference, usual)));
    }
  }
  return f64x2.div(worst, f64x2.splat(order === 2 ? <f64>spacing * spacing : spacing));
}

/** The longest step that keeps drift and error within bounds, or 0. Each axis may take half of the error. */
function stepFor(drift: f64, bends: v128, longest: i32): i32 {
  const bend = max(f64x2.extract_lane(bends, 0), f64x2.extract_lane(bends, 1));
  for (let step = longest; step >= MIN_STEP; step >>= 1) {
    if (drift * step <= MAX_DRIFT && (bend * step * step) / 8 <= MAX_ERROR / 2) return step;
  }
  return 0;
}

/**
 * Lays the slot's mesh over the tile, and sets BOUNDS to the source pixels that the passes read, which may lie beyond
 * the image. Returns false if the warp does not suit. A B-spline's derivatives are bounded by its controls' differences.
 */
export function layMesh(slot: i32): bool {
  const mesh = meshOf(slot);
  const controls = controlsOf(slot);
  const row = <usize>columns * 16;
  mesh.signX = load<f64>(controls, 16) < load<f64>(controls) ? -1 : 1;
  mesh.signY = load<f64>(controls + row, 8) < load<f64>(controls, 8) ? -1 : 1;
  const across = departure(slot, 16, 1, f64x2(mesh.signX * spacing, 0));
  // The first pass keeps to a column of the source, where a turn adds to the change of scale.
  const turn = (load<f64>(controls, 24) - load<f64>(controls, 8)) * (load<f64>(controls + row) - load<f64>(controls));
  const down = departure(slot, row, 1, f64x2(0, mesh.signY * spacing + (mesh.signX * turn) / spacing));
  const slope = f64x2.extract_lane(across, 1);
  const shear = f64x2.extract_lane(down, 0);
  if (!(max(slope, shear) <= MAX_SLOPE && f64x2.extract_lane(down, 1) <= MAX_ROW_DRIFT)) return false;
  const none = f64x2.splat(0);
  mesh.stepX = stepFor(f64x2.extract_lane(across, 0), departure(slot, 16, 2, none), MAX_STEP_X);
  mesh.stepY = stepFor(f64x2.extract_lane(down, 1), departure(slot, row, 2, none), MAX_STEP_Y);
  if (!mesh.stepX || !mesh.stepY) return false;
  placeNodes(slot, mesh, <f32>slope);
  return true;
}

function placeNodes(slot: i32, mesh: Mesh, slope: f32): void {
  const stepX = mesh.stepX;
  const stepY = mesh.stepY;
  let origin = f64x2.splat(0);
  let low = f32x4.splat(Infinity);
  let high = f32x4.splat(-Infinity);
  for (let y = 0; y < height + stepY; y += stepY) {
    blendRow(slot, top + min(y, height), false, 1, SCRATCH);
    if (y === 0) origin = f64x2.floor(valueAt(SCRATCH, left));
    for (let x = 0, to = nodesOf(mesh, y / stepY); x < width + stepX; x += stepX, to += 4) {
      const node = f32x4.demote_f64x2_zero(f64x2.sub(valueAt(SCRATCH, left + min(x, width)), origin));
      v128.store32_lane(to, node, 0);
      v128.store32_lane(to + NODE_BYTES, node, 1);
      low = f32x4.pmin(low, node);
      high = f32x4.pmax(high, node);
    }
  }
  mesh.originX = <i32>f64x2.extract_lane(origin, 0);
  mesh.originY = <i32>f64x2.extract_lane(origin, 1);
  // A quarter of a pixel for phases beyond 0 to 1, and the rows that the first pass climbs under the second's taps.
  const marginY = 0.25 + 4 * slope;
  store<i32>(BOUNDS, mesh.originX + <i32>floor(f32x4.extract_lane(low, 0) - 0.25) - 2);
  store<i32>(BOUNDS + 4, mesh.originY + <i32>floor(f32x4.extract_lane(low, 1) - marginY) - 2);
  store<i32>(BOUNDS + 8, mesh.originX + <i32>floor(f32x4.extract_lane(high, 0) + 0.25) + 3);
  store<i32>(BOUNDS + 12, mesh.originY + <i32>floor(f32x4.extract_lane(high, 1) + marginY) + 3);
}
