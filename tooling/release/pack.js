// `pnpm pack:all`. pnpm turns workspace: ranges into real ones, and puts the root's licence into each tarball.
import { rmSync } from 'node:fs';
import { run } from './run.js';
import { PACKAGES, ROOT, TARBALLS } from './workspace.js';

// Tarballs of earlier versions would clash with these in `npm install tarballs/*.tgz`.
rmSync(TARBALLS, { recursive: true, force: true });
const filters = PACKAGES.flatMap(({ manifest }) => ['--filter', manifest.name]);
run(ROOT, 'pnpm', ...filters, 'pack', '--pack-destination', TARBALLS);
console.log(`${PACKAGES.length} tarballs are in ${TARBALLS}`);
