import type { Engine } from './engine.ts';

/** Solves [A | B] in place, where A is `size` square and `matrix` lies in the engine. False if A is singular. */
export function eliminate(engine: Engine, matrix: Float64Array, size: number): boolean {
  const length = matrix.length / size;
  const [address, stride, columns] = [matrix.byteOffset, 8 * length, length - size];
  if (!engine.factorLu(address, stride, size, 0, size)) return false;
  const lastPivot = address + (size - 1) * (stride + 8);
  engine.solveTriangle(address, stride, 8, false, size, address + 8 * size, stride, columns);
  engine.solveTriangle(lastPivot, -stride, -8, true, size, lastPivot + 8, -stride, columns);
  return true;
}
