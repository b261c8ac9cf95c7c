export { symmetricEigen } from './eigen';
export { addSymmetricProduct, choleskyWork, factorCholesky, factorLu, solveTriangle } from './factor';
export { kernelRow } from './kernels';
export { fitLinear, LINEAR_FIT, linearVariances } from './linear';
export { multiplyAdd } from './multiply';
export { noiseScale, scoreFloor, takeResiduals, weighPairs } from './noise';
export { addPlaneSums, planeTerms } from './plane';
export { findShortfall, leaveOut, scoreFit, weighRows } from './ridge';
export { pivotedCholesky, smallCholesky, whiten } from './small';
export { subtractProduct } from './update';

/** Memory from here up belongs to the caller. */
export function heapBase(): usize {
  return (__heap_base + 63) & ~63;
}
