export { type DetectOptions, detectStars, measureStars } from './detect-stars.ts';
export { type Scan, SCAN_ALIGNMENT, scanRows } from './scan.ts';
export { STAR_FLAGS, type Stars, typicalShape } from './stars.ts';
