// For the other @rbf packages only. Unsupported: anything here may change or go in any release.
export { matchSources, type SourceOptions } from './match-stars.ts';
export { findOverlaps } from './mosaic/find-overlaps.ts';
