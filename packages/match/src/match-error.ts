/** Three stars make a triangle, and some triangle always fits. The fourth is the proof. */
export const LEAST_STARS = 4;

export type MatchFailure = 'too-few-stars' | 'no-common-stars' | 'only-still-sources';

const FAILURES: Record<MatchFailure, string> = {
  'too-few-stars': `A match needs ${LEAST_STARS} stars in each list.`,
  'no-common-stars': 'The lists share no pattern that chance could not explain.',
  'only-still-sources': 'The lists share only sources that did not move and do not look like stars.',
};

export class MatchError extends Error {
  override readonly name = 'MatchError';
  readonly code: MatchFailure;

  constructor(code: MatchFailure) {
    super(FAILURES[code]);
    this.code = code;
  }
}
