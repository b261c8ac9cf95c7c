import { existsSync, readdirSync } from 'node:fs';
import { builtinModules } from 'node:module';
import { join } from 'node:path';
import js from '@eslint/js';
import globals from 'globals';
import typescript from 'typescript-eslint';

const root = join(import.meta.dirname, '..', '..');

/** Each package may import only those before it. */
const LAYERS = [
  ...[
    'spatial',
    'spline',
    'core',
    'calibrate',
    'detect',
    'match',
    'quality',
    'resample',
    'combine',
    'libraw',
    'io',
    'register',
    'stack',
    'report',
  ].map((name) => `packages/${name}`),
  ...['pjsr', 'bridge', 'editor', 'window', 'cli'].map((name) => `apps/${name}`),
];
const FIRST_LAYER_WITH_IO = LAYERS.indexOf('packages/libraw');

for (const group of ['packages', 'apps']) {
  for (const folder of readdirSync(join(root, group)).map((name) => `${group}/${name}`)) {
    const isPackage = existsSync(join(root, folder, 'package.json'));
    if (isPackage && !LAYERS.includes(folder))
      throw new Error(`Give ${folder} a place in LAYERS of ${import.meta.filename}.`);
  }
}

const importDirection = LAYERS.map((folder, layer) => {
  const names = LAYERS.map((each) => each.split('/')[1]);
  const message = 'A package imports only from the layers under it.';
  const patterns = [
    { group: ['@rbf/*', ...names.slice(0, layer).map((name) => `!@rbf/${name}`)], message },
    { regex: `^\\.\\./.*\\b(${[...names.slice(layer + 1), 'tooling/\\w+'].join('|')})/(src|page|dist)/`, message },
  ];
  if (layer < FIRST_LAYER_WITH_IO) {
    patterns.push({ regex: `^(node:.*|${builtinModules.join('|')})$`, message: 'This package runs in browsers too.' });
  }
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
