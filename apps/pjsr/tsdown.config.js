import { packageBuild } from '../../tooling/config/tsdown.js';

export default packageBuild({
  entry: ['src/index.ts', 'src/worker.ts', 'src/globals.ts'],
  dts: { oxc: { stripInternal: true } },
});
