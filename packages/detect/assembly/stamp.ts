// The pixels around one source, binned so that any source is only a few cells wide. The caller fills CELLS.

/** That of the widest stamp that src/stamp.ts cuts. */
const LARGEST_SIDE = 23;
/** `side` x `side` cells as f64. */
export const CELLS: usize = memory.data(8 * LARGEST_SIDE * LARGEST_SIDE, 16);
const SAMPLES = memory.data(8 * 16, 8);

export let side: i32 = 0;
export let sky: f64 = 0;
/** How far the darker parts of the rim lie under the sky. Neighbouring stars only ever add light, and leave it small. */
export let hollows: f64 = 0;
export let isSaturated = false;

export function cell(at: i32): f64 {
  return load<f64>(CELLS + 8 * at);
}

function setCell(at: i32, value: f64): void {
  store<f64>(CELLS + 8 * at, value);
}

function sample(i: i32): f64 {
  return load<f64>(SAMPLES + 8 * i);
}

function setSample(i: i32, value: f64): void {
  store<f64>(SAMPLES + 8 * i, value);
}

/** Takes the sky off. False where missing data would bend the measurement. `noise` is the deviation of one cell. */
export function prepareStamp(cellsAcross: i32, hasPattern: bool, noise: f64): bool {
  side = cellsAcross;
  isSaturated = hasFlatTop(noise);
  if (hasPattern) subtractPattern();
  subtractSky(noise);
  return mendCells(noise);
}

/** Two equal cells at the top of a bright star do not happen by chance. */
function hasFlatTop(noise: f64): bool {
  const centre = (side * side) >> 1;
  let highest: f64 = -Infinity;
  let second: f64 = -Infinity;
  for (let i = 0; i < 9; i++) {
    const value = cell(centre + (i / 3 - 1) * side + (i % 3) - 1);
    second = max(second, min(highest, value));
    highest = max(highest, value);
  }
  return highest - second < 0.1 * noise && highest - cell(0) > 100 * noise;
}

/** The mean of the 2x2 cells from (x, y), which is the same all over a Bayer mosaic and has half a cell's noise. */
export function patch(x: i32, y: i32): f64 {
  const at = y * side + x;
  return (cell(at) + cell(at + 1) + cell(at + side) + cell(at + side + 1)) / 4;
}

/** Sorts the numbers among the first `count` samples, and gives their median. */
function middleSample(count: i32): f64 {
  let valid = 0;
  for (let i = 0; i < count; i++) {
    const value = sample(i);
    if (isNaN(value)) continue;
    let place = valid++;
    for (; place > 0 && sample(place - 1) > value; place--) setSample(place, sample(place - 1));
    setSample(place, value);
  }
  return valid === 0 ? NaN : (sample((valid - 1) >> 1) + sample(valid >> 1)) / 2;
}

function orZero(value: f64): f64 {
  return isNaN(value) ? 0 : value;
}

/** Levels the sky between the four pixels of a Bayer cell, by its three contrasts: across, down and diagonal. */
function subtractPattern(): void {
  const far = side - 3;
  const middle = 2 * (far >> 2);
  for (let contrast = 1; contrast < 4; contrast++) {
    const across: f64 = contrast & 1 ? -1 : 1;
    const down: f64 = contrast & 2 ? -1 : 1;
    // The corners, and the middle of each side.
    for (let i = 0; i < 8; i++) {
      const place = i < 4 ? i : i + 1;
      const row = place < 3 ? 0 : place < 6 ? middle : far;
      const at = row * side + (place % 3 === 0 ? 0 : place % 3 === 1 ? middle : far);
      setSample(i, (cell(at) + across * cell(at + 1) + down * (cell(at + side) + across * cell(at + side + 1))) / 4);
    }
    for (let y = 0, at = 0, first = orZero(middleSample(8)); y < side; y++, first *= down) {
      for (let x = 0, step = first; x < side; x++, at++, step *= across) setCell(at, cell(at) - step);
    }
  }
}

/** The median of five differences of 2x2 means has about 0.4 of a cell's noise. A smaller rise is only noise. */
function believedSlope(noise: f64): f64 {
  const rise = middleSample(5);
  return orZero(copysign(max(0, abs(rise) - 0.6 * noise), rise) / (side - 2));
}

/** Takes off a plane through the stamp's rim. A slope left in would shift the centroid. */
function subtractSky(noise: f64): void {
  const last = side - 2;
  for (let i = 0; i < 5; i++) setSample(i, patch(last, (i * last) >> 2) - patch(0, (i * last) >> 2));
  const slopeX = believedSlope(noise);
  for (let i = 0; i < 5; i++) setSample(i, patch((i * last) >> 2, last) - patch((i * last) >> 2, 0));
  const slopeY = believedSlope(noise);

  const half = <f64>last / 2;
  for (let i = 0; i < 16; i++) {
    const along = ((i & 3) * last) >> 2;
    const x = i < 4 ? along : i < 8 ? last : i < 12 ? last - along : 0;
    const y = i < 4 ? 0 : i < 8 ? along : i < 12 ? last : last - along;
    setSample(i, patch(x, y) - slopeX * (<f64>x - half) - slopeY * (<f64>y - half));
  }
  sky = middleSample(16);
  hollows = sky - sample(1);
  const middle = <f64>(side >> 1);
  for (let y = 0, at = 0; y < side; y++) {
    const start = sky + slopeY * (<f64>y - middle) - slopeX * middle;
    for (let x = 0; x < side; x++, at++) setCell(at, cell(at) - (start + slopeX * x));
  }
}

/** Levels hot pixels and gaps in the outskirts. False if too much is missing, or anything near the centre. */
function mendCells(noise: f64): bool {
  const middle = side >> 1;
  // Zero is missing data under a real sky, but an ordinary value in a sky clipped at black.
  const lowest: f64 = sky > 8 * noise ? -0.9 * sky : -Infinity;
  let gaps = 0;
  for (let y = 1; y < side - 1; y++) {
    for (let x = 1, at = y * side + 1; x < side - 1; x++, at++) {
      const value = cell(at);
      if (value > lowest && value < 6 * noise) continue;
      const isCentral = abs(x - middle) < 2 && abs(y - middle) < 2;
      if (!(value > lowest && value < Infinity)) {
        if (isCentral || ++gaps > 3) return false;
        setCell(at, 0);
      } else if (!isCentral) {
        const around = max(max(cell(at - 1), cell(at + 1)), max(cell(at - side), cell(at + side)));
        if (value > 2.5 * around + 6 * noise)
          setCell(at, (cell(at - 1) + cell(at + 1) + cell(at - side) + cell(at + side)) / 4);
      }
    }
  }
  return true;
}
