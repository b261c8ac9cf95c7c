import { expect, test } from 'vitest';
import { retryWhileHeld } from '../src/held.ts';

test.each([
  { platform: 'win32', code: 'EPERM', failures: 2, tries: 3, outcome: 'done' },
  { platform: 'win32', code: 'EBUSY', failures: Infinity, tries: 6, outcome: 'EBUSY' },
  { platform: 'win32', code: 'ENOSPC', failures: 2, tries: 1, outcome: 'ENOSPC' },
  { platform: 'linux', code: 'EPERM', failures: 2, tries: 1, outcome: 'EPERM' },
])('$code on $platform is tried $tries times', async ({ platform, code, failures, ...expected }) => {
  let tries = 0;
  const action = () => {
    if (++tries <= failures) throw Object.assign(new Error('held'), { code });
  };
  const outcome = await retryWhileHeld(action, platform).then(
    () => 'done',
    (error) => error.code,
  );
  expect({ tries, outcome }).toEqual(expected);
});
