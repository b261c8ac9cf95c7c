import instantiate from '../../assembly/index.ts?wasm';

/** The functions of assembly/, which documents them. Numbers that stand for arrays are addresses. */
interface Kernels {
  readonly memory: WebAssembly.Memory;
  heapStart(): number;
  subtractSurface(plane: number, scale: number, nodes: number): void;
  noiseOf(plane: number): number;
  medianOf(first: number, stride: number, count: number, network: number, steps: number, to: number): void;
  findStarlight(median: number, noise: number, fwhm: number, near: number, far: number): void;
  flagOutliers(
    plane: number,
    median: number,
    near: number,
    far: number,
    limit: number,
    nearShare: number,
    farShare: number,
    mask: number,
    blocks: number,
  ): void;
  growMask(mask: number): void;
  flagTrails(blocks: number, mask: number): void;
  accumulate(layer: number, channels: number, weight: number, weights: number, mask: number, totals: number): number;
  fillHoles(medians: number, channels: number, weight: number, totals: number): void;
}

// As in assembly/layout.ts.
export const TILE = { width: 256, height: 64 };
export const NODE_SPACING = 32;
/** The most layers whose median the kernel takes. */
export const MOST_LAYERS = 32;

const PIXELS = TILE.width * TILE.height;
const PAGE_BYTES = 65536;

/** One frame's part of a tile. Its planes lie one after another. */
export interface LayerMemory {
  readonly planes: readonly Float32Array[];
  readonly mask: Uint8Array;
  readonly blocks: Float32Array;
}

/** Arrays in the kernels' memory. An array's address is its `byteOffset`. */
export interface TileMemory {
  readonly kernels: Kernels;
  /** They lie equally far apart. */
  readonly layers: readonly LayerMemory[];
  readonly medians: readonly Float32Array[];
  /** The weights, the frames kept, the frames rejected, and each channel's weighted sum. */
  readonly totals: readonly Float32Array[];
  /** Planes for the caller's own use. */
  readonly spare: readonly Float32Array[];
  readonly near: Float32Array;
  readonly far: Float32Array;
  readonly weights: Float32Array;
  readonly nodes: Float32Array;
  readonly network: Uint8Array;
}

let kernels: Kernels | undefined;

/** This thread's memory for a tile. It is good until the next call. */
export function tileMemory(layerCount: number, channels: number, spare = 0): TileMemory {
  kernels ??= instantiate() as Kernels;
  const { memory } = kernels;
  let end = kernels.heapStart();
  // What is smaller than a plane comes to less than one for each layer, and one more.
  const missing = end + 4 * PIXELS * ((layerCount + 2) * (channels + 1) + 4 + spare) - memory.buffer.byteLength;
  if (missing > 0) memory.grow(Math.ceil(missing / PAGE_BYTES));
  const floats = (length: number): Float32Array =>
    new Float32Array(memory.buffer, (end += 4 * length) - 4 * length, length);
  const bytes = (length: number): Uint8Array => new Uint8Array(memory.buffer, (end += length) - length, length);
  const planes = (length: number): Float32Array[] => Array.from({ length }, () => floats(PIXELS));
  const layer = (): LayerMemory => ({ planes: planes(channels), mask: bytes(PIXELS / 4), blocks: floats(PIXELS / 16) });
  return {
    kernels,
    layers: Array.from({ length: layerCount }, layer),
    medians: planes(channels),
    totals: planes(3 + channels),
    spare: planes(spare),
    near: floats(PIXELS),
    far: floats(PIXELS / 16),
    weights: floats(PIXELS),
    nodes: floats((TILE.width / NODE_SPACING + 1) * (TILE.height / NODE_SPACING + 1)),
    network: bytes(MOST_LAYERS ** 2),
  };
}
