import { join } from 'node:path';
import js from '@eslint/js';
import globals from 'globals';
import typescript from 'typescript-eslint';

const root = join(import.meta.dirname, '..', '..');

/** Each package may import only those before it. */
const LAYERS = [
  ...['spatial', 'spline', 'core', 'detect', 'match', 'quality', 'resample', 'io', 'register', 'report'].map(
    (name) => `packages/${name}`,
  ),
  ...['pjsr', 'bridge', 'editor', 'cli'].map((name) => `apps/${name}`),
];
const FIRST_LAYER_WITH_IO = LAYERS.indexOf('packages/io');

const importDirection = LAYERS.map((folder, layer) => {
  const allowed = LAYERS.slice(0, layer).map((lower) => `!@rbf/${lower.split('/')[1]}`);
  const patterns = [{ group: ['@rbf/*', ...allowed], message: 'A package imports only from the layers under it.' }];
  if (layer < FIRST_LAYER_WITH_IO) patterns.push({ group: ['node:*'], message: 'This package runs in browsers too.' });
  return { files: [`${folder}/{src,page}/**`], rules: { 'no-restricted-imports': ['error', { patterns }] } };
});

export default typescript.config(
  { ignores: ['**/dist', 'demo-output'] },
  // PixInsight's preprocessor directives are not JavaScript.
  { ignores: ['apps/pjsr/{examples,pixinsight}'] },
  js.configs.recommended,
  typescript.configs.recommended,
  { languageOptions: { globals: globals.node }, rules: { eqeqeq: 'error' } },
  {
    files: ['*/*/{src,page}/**/*.ts'],
    extends: [typescript.configs.recommendedTypeChecked],
    languageOptions: { parserOptions: { project: './tsconfig.json', tsconfigRootDir: root } },
    rules: { '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }] },
  },
  importDirection,
);
