import { packageBuild } from '../../tooling/config/tsdown.js';

export default packageBuild({ entry: ['src/main.ts'], dts: false });
