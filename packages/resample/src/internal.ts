// For the other @rbf packages only. Unsupported: anything here may change or go in any release.
export { binImage, skyPreview } from './sky-preview.ts';
export { checkDrop } from './drizzle.ts';
export { RESAMPLE_OPTIONS } from './resample.ts';
