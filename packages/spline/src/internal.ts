// For the other @rbf packages only. Unsupported: anything here may change or go in any release.
export { evaluateUniformGrid, fitUniformGrid, UNIFORM_GRID_MARGIN, type UniformGrid } from './uniform-grid.ts';
export { type OptionNames, pickOptions, warnOfMistaken, warnOfUnknown } from './options.ts';
export { copyBytes } from './copy-bytes.ts';
