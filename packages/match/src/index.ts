export type { StarList } from './field.ts';
export { MatchError, type MatchFailure } from './match-error.ts';
export { type Match, type MatchOptions, matchStars, type StarIndices } from './match-stars.ts';
