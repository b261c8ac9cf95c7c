export { symmetricEigen } from './eigen';
export { addSymmetricProduct, choleskyWork, factorCholesky, factorLu, solveTriangle, subtractProduct } from './factor';
export { multiplyAdd } from './multiply';

/** Memory from here up belongs to the caller. */
export function heapBase(): usize {
  return (__heap_base + 63) & ~63;
}
