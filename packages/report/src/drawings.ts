import { type Size, type Warp, warpFromJson } from '@rbf/core';
import type { FitDetails, RegisteredRecord } from '@rbf/register';
import type { Cells, Drawings, Packed, Rival } from './protocol.ts';

/** Arrows along the reference's longer side: as many as a phone shows apart. */
const ARROWS = 21;

/** A registered frame's record, made ready for drawing. */
export interface Fitted extends Geometry {
  readonly drawings: Drawings;
}

interface Geometry {
  readonly record: RegisteredRecord;
  readonly details: FitDetails;
  readonly warps: Record<Rival, Warp>;
  /** The sampled stars in the reference, brightest first, and by how much each model misses them there. */
  readonly stars: Float64Array;
  readonly residuals: Record<Rival, Float64Array>;
}

/** Undefined if the record has no details, or damaged ones. */
export function prepareFit(record: RegisteredRecord): Fitted | undefined {
  const { details } = record;
  if (!details) return undefined;
  try {
    const { sample, errorMap, jacobianCounts, choice } = details;
    const isWhole = errorMap.errors.length === errorMap.supported.length && jacobianCounts.length > 0 && choice.linear;
    if (!isWhole || sample.reference.length === 0 || record.jacobian.length !== 2) return undefined;
    const warps = { homography: warpFromJson(details.homography), rbf: warpFromJson(record.warp) };
    const stars = new Float64Array(sample.reference);
    // Steps in the frame become steps in the reference, which may be turned, mirrored or at another scale.
    const found = new Float64Array(sample.frame);
    const [landed, predicted] = [found, difference(found, sample.heldOut)].map((each) =>
      warps.homography.inverse(each),
    );
    const residuals = { homography: difference(landed, stars), rbf: difference(landed, predicted) };
    const geometry = { record, details, warps, stars, residuals };
    return { ...geometry, drawings: describeDrawings(geometry) };
  } catch (error) {
    if (error instanceof TypeError || error instanceof RangeError) return undefined;
    throw error;
  }
}

function describeDrawings(geometry: Geometry): Drawings {
  const { record, details, stars, residuals } = geometry;
  const { columns, rows, errors, supported } = details.errorMap;
  const { width, height, left, top } = areaOf(record);
  const signed = errors.map((error, cell) => (error ?? NaN) * (supported[cell] ? 1 : -1));
  return {
    width,
    height,
    choice: details.choice,
    distortion: distortionOf(geometry),
    errors: { columns, rows, values: pack(signed) },
    stars: pack(stars.map((value, i) => value - (i & 1 ? top : left))),
    residuals: { homography: pack(residuals.homography), rbf: pack(residuals.rbf) },
    jacobian: { range: record.jacobian, counts: details.jacobianCounts },
  };
}

/** What the maps show: the reference, or the part of its plane that a mosaic's panel covers. */
function areaOf({ reference, details }: RegisteredRecord): NonNullable<FitDetails['area']> {
  return details?.area ?? { left: 0, top: 0, width: reference.width, height: reference.height };
}

/** Crops set a star beside the reference's own, which a panel's stars beyond it lack, and which straightening moves. */
export function hasCrops({ record, stars }: Fitted): boolean {
  if (record.details?.straightened) return false;
  return !record.details?.area || stars.every((x, i) => i % 2 === 1 || liesIn(record.reference, x, stars[i + 1]));
}

function liesIn({ width, height }: Size, x: number, y: number): boolean {
  return x >= -0.5 && y >= -0.5 && x <= width - 0.5 && y <= height - 0.5;
}

function distortionOf({ record, warps }: Geometry): Cells {
  const { width, height, left, top } = areaOf(record);
  const [columns, rows] = [width, height].map((side) => Math.ceil((ARROWS * side) / Math.max(width, height)));
  const centres = new Float64Array(2 * columns * rows);
  for (let cell = 0; cell < columns * rows; cell++) {
    centres[2 * cell] = left + (((cell % columns) + 0.5) * width) / columns - 0.5;
    centres[2 * cell + 1] = top + ((Math.floor(cell / columns) + 0.5) * height) / rows - 0.5;
  }
  const inFrame = warps.rbf.map(centres);
  const arrows = difference(warps.homography.inverse(inFrame), centres);
  for (let i = 0; i < arrows.length; i += 2) {
    if (!liesIn(record, inFrame[i], inFrame[i + 1])) arrows.fill(NaN, i, i + 2);
  }
  return { columns, rows, values: pack(arrows) };
}

function difference(first: Float64Array, second: ArrayLike<number>): Float64Array {
  const result = new Float64Array(first.length);
  for (let i = 0; i < result.length; i++) result[i] = first[i] - second[i];
  return result;
}

export function pack(values: Float64Array | readonly number[]): Packed {
  const bits = new Uint32Array(new Float32Array(values).buffer);
  const halves = new Uint16Array(bits.length);
  for (let i = 0; i < bits.length; i++) halves[i] = (bits[i] + 0x8000) >>> 16;
  return Buffer.from(halves.buffer).toString('base64');
}
