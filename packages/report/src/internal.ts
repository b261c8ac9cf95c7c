// For the other @rbf packages only. Unsupported: anything here may change or go in any release.
export { REPORT_POLICY } from './document.ts';
export { previewFrame, type PreviewShape, previewShape } from './frame-preview.ts';
export type { LightView, NightView, StackView } from './stacks/protocol.ts';
export { readNight } from './stacks/read-night.ts';
