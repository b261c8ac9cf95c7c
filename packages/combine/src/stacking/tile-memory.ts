import instantiate from '../../assembly/index.ts?wasm';

/** The functions of assembly/, which documents them. Numbers that stand for arrays are addresses. */
interface Kernels {
  readonly memory: WebAssembly.Memory;
  heapStart(): number;
  subtractSurface(source: number, stride: number, plane: number, scale: number, nodes: number): void;
  noiseOf(plane: number): number;
  medianOf(
    first: number,
    bytes: number,
    stride: number,
    count: number,
    network: number,
    steps: number,
    to: number,
  ): void;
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
  flagTrails(blocks: number, common: number, mask: number): void;
  accumulate(layer: number, channels: number, weight: number, weights: number, mask: number, totals: number): number;
  accumulateAll(
    first: number,
    mask: number,
    stride: number,
    count: number,
    channels: number,
    weights: number,
    rejected: number,
    totals: number,
  ): void;
  addPlane(plane: number, columns: number, to: number, stride: number): void;
  findNonZero(plane: number, found: number): number;
  fillHoles(medians: number, channels: number, weight: number, totals: number): void;
}

// As in assembly/layout.ts.
export const TILE = { width: 256, height: 64 };
export const NODE_SPACING = 32;
/** Layers are filled this many pixels across at a time, as `resample` makes them. */
export const STRIP_WIDTH = 512;
/** The most layers whose median the kernel takes. */
export const MOST_LAYERS = 32;

const PIXELS = TILE.width * TILE.height;
/** In bytes. Layers that lay a multiple of 4 KB apart would contend for the same lines of the cache. */
const STAGGER = 320;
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
  readonly layerBytes: number;
  /** For each frame of the batch, its channels of a strip, out of which the tiles are taken. */
  readonly strips: readonly (readonly Float32Array[])[];
  /** The picture's weights and channels over a strip, while its tiles are added. */
  readonly stripSums: readonly Float32Array[];
  /** Each layer's weight, and the pixels that it lost. */
  readonly shares: Float32Array;
  readonly lost: Int32Array;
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
  const stripPlanes = ((layerCount * channels + channels + 1) * STRIP_WIDTH) / TILE.width;
  const missing =
    end + 4 * PIXELS * (stripPlanes + (layerCount + 2) * (channels + 1) + 4 + spare) - memory.buffer.byteLength;
  if (missing > 0) memory.grow(Math.ceil(missing / PAGE_BYTES));
  const floats = (length: number): Float32Array =>
    new Float32Array(memory.buffer, (end += 4 * length) - 4 * length, length);
  const bytes = (length: number): Uint8Array => new Uint8Array(memory.buffer, (end += length) - length, length);
  const planes = (length: number): Float32Array[] => Array.from({ length }, () => floats(PIXELS));
  const layer = (): LayerMemory => ({
    planes: planes(channels),
    mask: bytes(PIXELS / 4),
    blocks: floats(PIXELS / 16 + STAGGER / 4).subarray(0, PIXELS / 16),
  });
  return {
    kernels,
    layers: Array.from({ length: layerCount }, layer),
    layerBytes: 4 * PIXELS * channels + PIXELS / 2 + STAGGER,
    strips: Array.from({ length: layerCount }, () =>
      Array.from({ length: channels }, () => floats(STRIP_WIDTH * TILE.height)),
    ),
    stripSums: Array.from({ length: channels + 1 }, () => floats(STRIP_WIDTH * TILE.height)),
    shares: floats(MOST_LAYERS),
    lost: new Int32Array(memory.buffer, floats(MOST_LAYERS).byteOffset, MOST_LAYERS),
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
