import shared from '../config/vitest.js';

/** Milliseconds. Installing from git builds everything. */
const LIMIT = 900_000;

// These need the registry and take minutes, so `pnpm test` leaves them to `pnpm test:install`.
export default {
  ...shared,
  test: {
    ...shared.test,
    include: ['tooling/release/install/*.test.ts'],
    testTimeout: LIMIT,
    hookTimeout: LIMIT,
    maxWorkers: 2,
  },
};
