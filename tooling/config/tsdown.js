import { assemblyPlugin } from './assembly-plugin.js';

/** The build of one package. Paths in `overrides` are relative to that package. */
export function packageBuild(overrides = {}) {
  return {
    entry: ['src/{index,internal,worker}.ts'],
    format: 'esm',
    platform: 'neutral',
    target: 'es2023',
    fixedExtension: false,
    dts: { oxc: true },
    deps: { neverBundle: [/^node:/] },
    plugins: [assemblyPlugin()],
    logLevel: 'warn',
    ...overrides,
  };
}

/** The build of a package's web page: one script with all that it imports. */
export function pageBuild(overrides) {
  const deps = { alwaysBundle: [/./], onlyBundle: false };
  return packageBuild({
    entry: ['page/main.ts'],
    outDir: 'dist/page',
    platform: 'browser',
    dts: false,
    deps,
    ...overrides,
  });
}
