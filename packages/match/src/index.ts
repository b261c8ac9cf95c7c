export type { StarList } from './field.ts';
export { type Match, MatchError, type MatchFailure, type MatchOptions, matchStars } from './match-stars.ts';
