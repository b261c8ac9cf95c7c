// For the other @rbf packages only. Unsupported: anything here may change or go in any release.
export { withRemainder } from './remainder.ts';
export { fitThroughLens, type Lenses } from './through-lens.ts';
