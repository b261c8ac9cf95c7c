export { symmetricEigen } from './eigen';
export { addSymmetricProduct, choleskyWork, factorCholesky, factorLu, solveTriangle } from './factor';
export { kernelRow } from './kernels';
export { multiplyAdd } from './multiply';
export { addPlaneSums, planeTerms } from './plane';
export { subtractProduct } from './update';

/** Memory from here up belongs to the caller. */
export function heapBase(): usize {
  return (__heap_base + 63) & ~63;
}
