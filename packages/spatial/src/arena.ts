import instantiate from '../assembly/index.ts?wasm';

/** The functions of assembly/index.ts, which documents them. */
interface Kernels {
  readonly memory: WebAssembly.Memory;
  heapBase(): number;
  build(tree: number, count: number, order: number): void;
  search(tree: number, count: number, x: number, y: number, nearest: number, square: number, out: number): number;
}

/** A tree's slot, and the room that a search needs for each of its points. */
export const POINT_BYTES = { tree: 20, search: 12 };
/** Trees of a frame's stars fit in dozens of times. A larger one leaves room for two more of its size. */
const LEAST_POINTS = 2 ** 16;
const TREES_AT_ONCE = 3;
const PAGE_BYTES = 65536;

/**
 * The engine's memory, with the latest trees one after another. Nothing tells it when a tree is dropped, so once it is
 * full a new arena takes its place, and the trees that are still in use move in again.
 */
export interface Arena {
  readonly kernels: Kernels;
  /** Where searches leave their results. */
  readonly found: Int32Array;
  /** The address of its free room, and how many points that holds. */
  end: number;
  room: number;
}

let current: Arena | undefined;

export function isCurrent(arena: Arena): boolean {
  return arena === current;
}

/** Room for a tree of `count` points. */
export function place(count: number): { arena: Arena; tree: number } {
  if (!current || current.room < count) current = newArena(current?.kernels ?? (instantiate() as Kernels), count);
  const tree = current.end;
  // Whole pairs, so that the next one's coordinates are aligned.
  current.end += POINT_BYTES.tree * (count + (count & 1));
  current.room -= count + (count & 1);
  return { arena: current, tree };
}

function newArena(kernels: Kernels, count: number): Arena {
  const room = Math.max(LEAST_POINTS, 2 * Math.ceil((TREES_AT_ONCE * count) / 2), current?.found.length ?? 0);
  const end = kernels.heapBase() + POINT_BYTES.search * room;
  const missing = end + POINT_BYTES.tree * room - kernels.memory.buffer.byteLength;
  if (missing > 0) kernels.memory.grow(Math.ceil(missing / PAGE_BYTES));
  return { kernels, found: new Int32Array(kernels.memory.buffer, kernels.heapBase(), room), end, room };
}
