// All matrices are f64 and all strides are in bytes. B and C are row-major; A may be stored either way.

/** Terms summed in one pass: 256 rows of a 4-column panel of B fill 8 KB and stay in the first-level cache. */
const DEPTH_BLOCK = 256;
/** Rows of A in one pass, so that their 256 terms stay in the second-level cache. */
const ROW_BLOCK = 128;
const PANEL = memory.data(DEPTH_BLOCK * 32, 16);

/** Copies `depth` rows of up to 4 columns side by side, times `factor`, with zeros for the missing columns. */
function packPanel(b: usize, stride: usize, depth: i32, columns: i32, factor: f64): void {
  for (let k = 0; k < depth; k++, b += stride) {
    for (let j = 0; j < 4; j++) store<f64>(PANEL + k * 32 + j * 8, j < columns ? factor * load<f64>(b + j * 8) : 0);
  }
}

function addRow(c: usize, columns: i32, low: v128, high: v128): void {
  if (columns >= 2) v128.store(c, f64x2.add(v128.load(c), low));
  if (columns >= 4) v128.store(c, f64x2.add(v128.load(c, 16), high), 16);
  if (columns === 1) store<f64>(c, load<f64>(c) + f64x2.extract_lane(low, 0));
  if (columns === 3) store<f64>(c, load<f64>(c, 16) + f64x2.extract_lane(high, 0), 16);
}

/** Adds up to 4 rows of A times the panel to C. The 16 sums live in 8 registers. */
function addBlock(
  a: usize,
  aRow: usize,
  aColumn: usize,
  c: usize,
  cRow: usize,
  rows: i32,
  columns: i32,
  depth: i32,
): void {
  // Missing rows repeat the first, and their sums are dropped.
  const second: usize = rows > 1 ? aRow : 0;
  const third: usize = rows > 2 ? 2 * aRow : 0;
  const fourth: usize = rows > 3 ? 3 * aRow : 0;
  const zero = f64x2.splat(0);
  // prettier-ignore
  let low0 = zero, high0 = zero, low1 = zero, high1 = zero, low2 = zero, high2 = zero, low3 = zero, high3 = zero;
  let panel = PANEL;
  const end = PANEL + depth * 32;
  do {
    const low = v128.load(panel);
    const high = v128.load(panel, 16);
    let term = v128.load64_splat(a);
    low0 = f64x2.add(low0, f64x2.mul(term, low));
    high0 = f64x2.add(high0, f64x2.mul(term, high));
    term = v128.load64_splat(a + second);
    low1 = f64x2.add(low1, f64x2.mul(term, low));
    high1 = f64x2.add(high1, f64x2.mul(term, high));
    term = v128.load64_splat(a + third);
    low2 = f64x2.add(low2, f64x2.mul(term, low));
    high2 = f64x2.add(high2, f64x2.mul(term, high));
    term = v128.load64_splat(a + fourth);
    low3 = f64x2.add(low3, f64x2.mul(term, low));
    high3 = f64x2.add(high3, f64x2.mul(term, high));
    panel += 32;
    a += aColumn;
  } while (panel < end);
  addRow(c, columns, low0, high0);
  if (rows > 1) addRow(c + cRow, columns, low1, high1);
  if (rows > 2) addRow(c + 2 * cRow, columns, low2, high2);
  if (rows > 3) addRow(c + 3 * cRow, columns, low3, high3);
}

/** C += factor · A · B, where A is rows x depth and B is depth x columns. */
export function multiplyAdd(
  a: usize,
  aRow: usize,
  aColumn: usize,
  b: usize,
  bRow: usize,
  c: usize,
  cRow: usize,
  rows: i32,
  columns: i32,
  depth: i32,
  factor: f64,
): void {
  for (let k = 0; k < depth; k += DEPTH_BLOCK) {
    const terms = min(DEPTH_BLOCK, depth - k);
    for (let first = 0; first < rows; first += ROW_BLOCK) {
      const end = min(rows, first + ROW_BLOCK);
      for (let j = 0; j < columns; j += 4) {
        packPanel(b + k * bRow + j * 8, bRow, terms, columns - j, factor);
        for (let i = first; i < end; i += 4) {
          addBlock(a + i * aRow + k * aColumn, aRow, aColumn, c + i * cRow + j * 8, cRow, end - i, columns - j, terms);
        }
      }
    }
  }
}
