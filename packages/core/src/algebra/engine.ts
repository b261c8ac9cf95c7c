import instantiate from '../../assembly/index.ts?wasm';

/** The functions of assembly/index.ts. Addresses and strides are in bytes. */
interface Engine {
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
}

const PAGE_BYTES = 65536;
let shared: Engine | undefined;

/** Arrays of the given lengths in the engine's memory. They hold leftovers, and last until the next call. */
export function reserve(...lengths: number[]): { engine: Engine; arrays: Float64Array[] } {
  const engine = (shared ??= instantiate() as Engine);
  let end = engine.heapBase();
  const starts = lengths.map((length) => (end += 8 * length) - 8 * length);
  const missing = end - engine.memory.buffer.byteLength;
  if (missing > 0) engine.memory.grow(Math.ceil(missing / PAGE_BYTES));
  return { engine, arrays: lengths.map((length, i) => new Float64Array(engine.memory.buffer, starts[i], length)) };
}
