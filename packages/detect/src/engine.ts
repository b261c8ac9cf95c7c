import instantiate from '../assembly/index.ts?wasm';

type Global = { readonly value: number };

/** The exports of assembly/index.ts, which documents them. Numbers that stand for arrays are addresses. */
export interface Engine {
  readonly memory: WebAssembly.Memory;
  heapBase(): number;

  loadTile(
    band: number,
    sampleBytes: number,
    channels: number,
    width: number,
    rows: number,
    firstRow: number,
    left: number,
  ): void;
  scanTile(left: number, top: number, output: number): number;
  quarter(target: number, stride: number): void;

  readonly placeCount: Global;
  cellsAlong(side: number): number;
  startBuckets(width: number, height: number, links: number, places: number, found: number): void;
  addPlace(x: number, y: number): void;
  seek(x: number, y: number, radius: number): number;

  readonly linkCount: Global;
  startSources(peaks: number, count: number, merits: number, peakOf: number, firstLinks: number, links: number): void;
  nextWinner(): number;
  takeWinner(): number;

  readonly CELLS: Global;
  readonly STAR: Global;
  measureStamp(side: number, bin: number, isMosaic: boolean, window: number, noise: number): number;
}

const PAGE_BYTES = 65536;
let shared: Engine | undefined;

/** This thread's engine, and the addresses of blocks of so many bytes in its memory. They last until the next call. */
export function reserve(...sizes: number[]): { engine: Engine; starts: number[] } {
  const engine = (shared ??= instantiate() as Engine);
  let end = engine.heapBase();
  const starts = sizes.map((size) => (end += 64 * Math.ceil(size / 64)) - 64 * Math.ceil(size / 64));
  const missing = end - engine.memory.buffer.byteLength;
  if (missing > 0) engine.memory.grow(Math.ceil(missing / PAGE_BYTES));
  return { engine, starts };
}
