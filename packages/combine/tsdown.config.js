import { packageBuild } from '../../tooling/config/tsdown.js';

export default packageBuild();
