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
}

const PAGE_BYTES = 65536;
/** WebAssembly memory never shrinks, so a job of more numbers than this (64 MB) gets an engine that is freed with it. */
const MOST_SHARED_NUMBERS = 2 ** 23;
const shared: (Engine | undefined)[] = [];

interface Reservation {
  readonly engine: Engine;
  readonly arrays: Float64Array[];
}

/** Arrays of the given lengths in the engine's memory. They hold leftovers, and last until the next call. */
export function reserve(...lengths: number[]): Reservation {
  return reserveIn(0, lengths);
}

/** The same in a second engine, for arrays that must outlast calls of `reserve`. */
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
  return { engine, arrays: lengths.map((length, i) => new Float64Array(engine.memory.buffer, starts[i], length)) };
}
