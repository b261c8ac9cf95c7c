import instantiate from '../../assembly/index.ts?wasm';

/** The functions of assembly/index.ts. Addresses and strides are in bytes. */
export interface Engine {
  memory: WebAssembly.Memory;
  heapBase(): number;
  multiplyAdd(
    a: number,
    aRow: number,
    aColumn: number,
    b: number,
    bRow: number,
    c: number,
    cRow: number,
    rows: number,
    columns: number,
    depth: number,
    factor: number,
  ): void;
  symmetricEigen(matrix: number, size: number, values: number, vectors: number, work: number): void;
  solveTriangle(
    t: number,
    tRow: number,
    tColumn: number,
    hasDiagonal: boolean,
    size: number,
    b: number,
    bRow: number,
    columns: number,
  ): void;
  subtractProduct(a: number, b: number, c: number, stride: number, size: number, depth: number, work: number): void;
  addSymmetricProduct(a: number, stride: number, size: number, vector: number, out: number): void;
  choleskyWork(size: number): number;
  factorCholesky(a: number, stride: number, size: number, work: number): number;
  factorLu(a: number, stride: number, size: number, first: number, count: number): number;
  kernelRow(shape: number, perSquare: number, point: number, centres: number, count: number, out: number): void;
  planeTerms(
    shape: number,
    perSquare: number,
    points: number,
    rows: number,
    centres: number,
    count: number,
    out: number,
  ): void;
  addPlaneSums(
    shape: number,
    perSquare: number,
    points: number,
    rows: number,
    centres: number,
    count: number,
    out: number,
    work: number,
  ): void;
  smallCholesky(a: number, size: number, lower: number): number;
  whiten(lower: number, size: number, upper: number): void;
  pivotedCholesky(a: number, size: number, left: number, least: number, kept: number, lower: number): number;
  LINEAR_FIT: { value: number };
  fitLinear(parameters: number, count: number, source: number, target: number, weights: number): number;
  linearVariances(count: number, points: number, out: number): void;
  noiseScale: { value: number };
  takeResiduals(count: number, stated: number, heldOut: number, doubts: number, floor: number, robust: boolean): number;
  scoreFloor(floor: number, trust: number, least: number): number;
  weighPairs(scale: number, floor: number, weights: number, inliers: number): void;
  weighRows(a: number, rows: number, columns: number, weights: number, into: number): void;
  scoreFit(count: number, values: number, weights: number, fitted: number, variances: number, steps: number): number;
  leaveOut(count: number, residuals: number, variances: number, weights: number): void;
  findShortfall(count: number, size: number, design: number, terms: number, peak: number, out: number): void;
}

const PAGE_BYTES = 65536;
/** WebAssembly memory never shrinks, so a job of more numbers than this (64 MB) gets an engine that is freed with it. */
const MOST_SHARED_NUMBERS = 2 ** 23;
const shared: (Engine | undefined)[] = [];

interface Reservation {
  readonly engine: Engine;
  readonly arrays: Float64Array[];
  /** Their addresses. */
  readonly starts: number[];
}

/** Arrays of the given lengths in the engine's memory. They hold leftovers, and last until the next call. */
export function reserve(...lengths: number[]): Reservation {
  return reserveIn(0, lengths);
}

/** As `reserve`, for copies of the `inputs` and after them arrays of the given lengths. */
export function load(inputs: readonly ArrayLike<number>[], ...lengths: number[]): Reservation {
  const reservation = reserveIn(0, inputs.map(({ length }) => length).concat(lengths));
  for (let i = 0; i < inputs.length; i++) reservation.arrays[i].set(inputs[i]);
  return reservation;
}

/** As `reserve`, in a second engine, for arrays that must outlast calls of `reserve`. */
export function reserveApart(...lengths: number[]): Reservation {
  return reserveIn(1, lengths);
}

function reserveIn(slot: number, lengths: number[]): Reservation {
  const large = lengths.reduce((sum, length) => sum + length, 0) > MOST_SHARED_NUMBERS;
  const engine = large ? (instantiate() as Engine) : (shared[slot] ??= instantiate() as Engine);
  let end = engine.heapBase();
  const starts = lengths.map((length) => (end += 8 * length) - 8 * length);
  const missing = end - engine.memory.buffer.byteLength;
  if (missing > 0) engine.memory.grow(Math.ceil(missing / PAGE_BYTES));
  const { buffer } = engine.memory;
  return { engine, starts, arrays: lengths.map((length, i) => new Float64Array(buffer, starts[i], length)) };
}
