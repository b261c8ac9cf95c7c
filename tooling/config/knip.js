// Knip finds what package.json names. These are started by their path, or compiled as AssemblyScript.
const entry = [
  'src/{index,internal,main,worker,tasks,globals}.ts',
  'page/main.ts',
  'assembly/index.ts',
  'test/**/*.test.ts',
];

export default {
  ignoreExportsUsedInFile: { interface: true, type: true },
  workspaces: {
    // It is run by hand, as `pnpm changeset`.
    '.': { ignoreDependencies: ['@changesets/cli'] },
    '{packages,apps}/*': { entry },
    'tooling/*': { entry: [...entry, 'sections/*.js', 'picture.js', 'before-after.js'] },
    // Its tests start attw by its path, and build the page outside the workspace.
    'tooling/release': {
      entry: ['{test,install}/*.test.ts'],
      ignore: ['install/page/**', 'app/files/**'],
      ignoreDependencies: ['@arethetypeswrong/cli'],
    },
    // It is loaded with createRequire.
    'packages/io': { entry, ignoreDependencies: ['fitsjs'] },
    // Its page is built from the files of the report's, by their paths.
    'apps/bridge': { entry, ignoreDependencies: ['@rbf/report'] },
    'apps/pjsr': { entry, ignore: ['examples/**', 'pixinsight/**'] },
  },
};
