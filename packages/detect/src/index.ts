export { type DetectOptions, detectStars } from './detect-stars.ts';
export { STAR_FLAGS, type Stars } from './stars.ts';
