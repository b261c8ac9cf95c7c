import instantiate from '../assembly/index.ts?wasm';

/** The exports of assembly/index.ts, which documents them. */
interface Engine {
  readonly memory: { readonly buffer: ArrayBuffer };
  readonly CHUNK: { readonly value: number };
  readonly CHUNK_BYTES: { readonly value: number };
  readonly BLOCK: { readonly value: number };
  readonly BLOCK_BYTES: { readonly value: number };
  swapAndToggle(length: number, sampleBytes: number, bits: number): void;
}

let instance: Engine | undefined;

export function engine(): Engine {
  return (instance ??= instantiate() as Engine);
}
