import type { Engine } from '../algebra/engine.ts';
import { isEuclideanPlane } from './norms.ts';
import { planeKernel } from './plane-kernels.ts';
import { type System, writeGramRow } from './system.ts';

/** The upper triangle of Φ + diag(ridge). `matrix` and `work` lie in the engine. The number after each row may be overwritten. */
export function writeUpperGram(system: System, engine: Engine, matrix: Float64Array, work: Float64Array): void {
  const { count, ridge } = system;
  const plane = isEuclideanPlane(system.metric) ? planeKernel(system.kernel, system.width) : undefined;
  if (plane) work.set(system.points);
  for (let i = 0; i < count; i++) {
    const [point, out] = [work.byteOffset + 16 * i, matrix.byteOffset + 8 * i * (count + 1)];
    if (plane) engine.kernelRow(plane.shape, plane.perSquare, point, point, count - i, out);
    else writeGramRow(system, i, i, matrix, i * count);
    matrix[i * count + i] += ridge[i];
  }
}
