// For the other @rbf packages only. Unsupported: anything here may change or go in any release.
export { RunningStack } from './running-stack.ts';
export { binImage, skyPreview } from './sky-preview.ts';
