import { packageBuild } from '../../tooling/config/tsdown.js';

export default packageBuild({ entry: ['src/index.ts', 'src/worker.ts'] });
