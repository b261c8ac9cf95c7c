import { existsSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { assemblyPlugin } from './assembly-plugin.js';

const root = join(import.meta.dirname, '..', '..');

// Tests import other packages by name and get their sources, as the type checker does.
const alias = ['packages', 'apps', 'tooling']
  .filter((group) => existsSync(join(root, group)))
  .flatMap((group) =>
    readdirSync(join(root, group)).flatMap((name) => [
      { find: new RegExp(`^@rbf/${name}$`), replacement: join(root, group, name, 'src', 'index.ts') },
      { find: `@rbf/${name}/internal`, replacement: join(root, group, name, 'src', 'internal.ts') },
    ]),
  );

export default {
  plugins: [assemblyPlugin()],
  resolve: { alias },
  test: {
    root,
    include: ['*/*/test/**/*.test.ts'],
    setupFiles: [join(import.meta.dirname, 'no-warnings.js')],
    // Only there to end a hang: no test asserts a speed.
    testTimeout: 180_000,
    hookTimeout: 180_000,
    // The tests keep no global state, and sharing modules saves loading and warming them for every file.
    isolate: false,
    // The default leaves a core free, which on two cores runs one file at a time.
    maxWorkers: '100%',
  },
};
