import instantiate from '../assembly/index.ts?wasm';

/** The functions of assembly/index.ts, which documents them. */
interface Functions {
  reserve(slots: number, spareBytes: number): void;
  boxOf(slot: number): number;
  controlsOf(slot: number): number;
  positionsOf(slot: number): number;
  setBox(left: number, top: number, width: number, height: number): void;
  setTile(x: number, y: number, width: number, height: number, spacing: number, columns: number): void;
  locate(slot: number, sourceWidth: number, sourceHeight: number): void;
  measureScales(slot: number): void;
  tabulateWeights(radius: number): void;
  tabulateSlidingWeights(): void;
  layMesh(slot: number): number;
  limitRings(
    plane: number,
    channel: number,
    left: number,
    top: number,
    width: number,
    height: number,
    clamp: boolean,
  ): void;
  runPasses(channel: number, slot: number, from: number, to: number, isTrio: boolean): void;
  mendPlane(
    plane: number,
    channel: number,
    slot: number,
    from: number,
    to: number,
    sourceWidth: number,
    sourceHeight: number,
    clamp: boolean,
  ): void;
  layStrips(slot: number, block: number, sourceWidth: number, sourceHeight: number): number;
  separateColours(mosaicSlot: number, side: number): void;
  drizzleTile(channel: number, from: number, to: number, block: number, drop: number, isTrio: boolean): void;
  stretchFor(scale: number): number;
  unpack(type: number, from: number, stride: number, to: number, columns: number, rows: number): number;
  screenBox(slot: number): number;
  mayBeMissing(at: number, count: number): number;
  markBlankAreas(firstSlot: number, channels: number): void;
  demosaicBox(redX: number, redY: number, noise: number, apart: boolean, hasGaps: boolean): void;
  demosaicXTrans(noise: number): void;
  address(slot: number, from: number, to: number): void;
  interpolate(slot: number, from: number, to: number, clamp: boolean): void;
  interpolateThree(from: number, to: number, clamp: boolean): void;
  takeWaiting(slot: number, from: number, to: number): void;
  mendEdges(channel: number, slot: number, from: number, to: number, clamp: boolean): void;
  smoothShrunk(channel: number, slot: number, from: number, to: number, clamp: boolean, limit: number): void;
  multiplyByAreas(from: number, to: number): void;
  premultiply(alphaSlot: number): void;
  keepOpacities(from: number, to: number): void;
  divideByOpacities(from: number, to: number): void;
  setPacking(gain: number, missing: number, forZero: number): void;
  pack(
    type: number,
    from: number,
    fromStride: number,
    to: number,
    toStride: number,
    columns: number,
    rows: number,
  ): void;
}

type Constant =
  | 'AREAS'
  | 'BLANK_MARGIN'
  | 'BOUNDS'
  | 'BOX_BYTES'
  | 'BOX_CAPACITY'
  | 'DRIZZLED'
  | 'DRIZZLED_WEIGHTS'
  | 'DRIZZLED_WIDTH'
  | 'FLOOR_ROWS'
  | 'HAS_GAPS'
  | 'HAS_ZEROS'
  | 'MOSAIC_MARGIN'
  | 'MOSAIC_SLOT'
  | 'OPACITIES'
  | 'PHASES'
  | 'PLANES'
  | 'PROFILE'
  | 'RESULT'
  | 'STAGE'
  | 'TILE_BYTES'
  | 'TILE_HEIGHT'
  | 'TILE_WIDTH'
  | 'WIDE_TILE_WIDTH';

type Module = Functions & Readonly<Record<Constant, number>> & { readonly memory: WebAssembly.Memory };

/** The WebAssembly module, with views of its memory. */
export interface Engine extends Module {
  readonly bytes: Uint8Array;
  readonly integers: Int32Array;
  readonly floats: Float32Array;
  readonly doubles: Float64Array;
}

let shared: Engine | undefined;

/** This thread's engine, with room for `channels` and a mosaic. It is good until the next call. */
export function engineFor(channels: number, spareBytes = 0): Engine {
  const module = shared ?? load();
  module.reserve(slotsFor(module, channels), spareBytes);
  const { buffer } = module.memory;
  if (shared?.bytes.buffer === buffer) return shared;
  shared = {
    ...module,
    bytes: new Uint8Array(buffer),
    integers: new Int32Array(buffer),
    floats: new Float32Array(buffer),
    doubles: new Float64Array(buffer),
  };
  return shared;
}

/** The address of the bytes that `engineFor` was asked to spare. */
export function spareIn(engine: Engine, channels: number): number {
  return engine.boxOf(slotsFor(engine, channels));
}

function slotsFor({ MOSAIC_SLOT }: Module, channels: number): number {
  return Math.max(channels, MOSAIC_SLOT + 1);
}

function load(): Module {
  const entries = Object.entries(instantiate() as object).map(([name, item]: [string, unknown]) => [
    name,
    item instanceof WebAssembly.Global ? (item.value as number) : item,
  ]);
  return Object.fromEntries(entries) as Module;
}
