import { packageBuild } from '../../tooling/config/tsdown.js';

// Each rarer format loads on demand. What they share goes into one file, since every thread pays for each that it opens.
export default packageBuild({
  outputOptions: { codeSplitting: { groups: [{ name: 'shared', test: /(?<!\.d)\.ts$/, minShareCount: 2 }] } },
});
