export { combine, type Combined, type CombineOptions } from './combine.ts';
export { type Weighting, WEIGHTINGS } from './levels/match-levels.ts';
