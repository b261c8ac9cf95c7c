// For the other @rbf packages only. Unsupported: anything here may change or go in any release.
export { measureStars } from './detect-stars.ts';
export { findPeaks, gatherPeaks, type Scan, SCAN_ALIGNMENT, scanRows } from './scan.ts';
export { typicalShape } from './stars.ts';
