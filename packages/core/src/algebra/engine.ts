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
}

const PAGE_BYTES = 65536;
/** WebAssembly memory never shrinks, so a job of more numbers than this (64 MB) gets an engine that is freed with it. */
const MOST_SHARED_NUMBERS = 2 ** 23;
let shared: Engine | undefined;

/** Arrays of the given lengths in the engine's memory. They hold leftovers, and last until the next call. */
export function reserve(...lengths: number[]): { engine: Engine; arrays: Float64Array[] } {
  const large = lengths.reduce((sum, length) => sum + length, 0) > MOST_SHARED_NUMBERS;
  const engine = large ? (instantiate() as Engine) : (shared ??= instantiate() as Engine);
  let end = engine.heapBase();
  const starts = lengths.map((length) => (end += 8 * length) - 8 * length);
  const missing = end - engine.memory.buffer.byteLength;
  if (missing > 0) engine.memory.grow(Math.ceil(missing / PAGE_BYTES));
  return { engine, arrays: lengths.map((length, i) => new Float64Array(engine.memory.buffer, starts[i], length)) };
}
