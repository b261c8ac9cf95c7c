export { symmetricEigen } from './eigen';
export { addSymmetricProduct, choleskyWork, factorCholesky, factorLu, solveTriangle } from './factor';
export { multiplyAdd } from './multiply';
export { subtractProduct } from './update';

/** Memory from here up belongs to the caller. */
export function heapBase(): usize {
  return (__heap_base + 63) & ~63;
}
