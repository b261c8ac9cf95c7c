// For the other @rbf packages only. Unsupported: anything here may change or go in any release.
export { writeFileAtomic } from './atomic.ts';
export { isBayerPattern, mosaicFromCards } from './bayer.ts';
export { judgeWhite } from './convert.ts';
export { namingFile } from './errors.ts';
export {
  imageStem,
  isCameraRawName,
  isImageName,
  isWritableName,
  nameForFormat,
  outputType,
  type OutputType,
} from './formats.ts';
export { exposureMiddle, exposureSeconds, exposureTime } from './time.ts';
export { atPixelScale } from './tables/pixel-scale.ts';
export { reverseRows } from './rows.ts';
export { rowOrderOf } from './row-order.ts';
export { classifyFrame, combinedCount, type FileKind, type FrameClass, isPicture, previewTest } from './frame-kind.ts';
export type { ExposureKind } from './frame-names.ts';
export { encodeSmallJpeg } from './codecs/sharp.ts';
export { formatJson, peekJson, readJson } from './json.ts';
export { SAMPLE_TYPES } from './samples.ts';
export { checkTarget, imageState, laterVersion, prepareFolder, realPath, type TargetRules } from './targets.ts';
export { expandWildcards, hasWildcards } from './wildcards.ts';
export { describeLosses } from './losses.ts';
export { unmarkedMosaicWarning } from './unmarked-mosaic.ts';
export { holdingFolder, type Share } from './folder-lock.ts';
export { areSameExposure, findRepeats } from './repeats.ts';
export { processedCopies } from './processed-copies.ts';
