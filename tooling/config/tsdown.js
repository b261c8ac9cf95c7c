import { assemblyPlugin } from './assembly-plugin.js';

/** The build of one package. Paths in `overrides` are relative to that package. */
export function packageBuild(overrides = {}) {
  return {
    entry: ['src/index.ts'],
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
