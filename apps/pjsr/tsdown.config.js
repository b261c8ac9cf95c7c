import { packageBuild } from '../../tooling/config/tsdown.js';

export default packageBuild({
  entry: ['src/{index,internal,worker,globals}.ts'],
  dts: { oxc: { stripInternal: true } },
});
