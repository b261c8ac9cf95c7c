export { cardNumber, cardValue } from './cards.ts';
export { convertImage, type ConvertOptions } from './convert.ts';
export { FileError, type FileErrorCode } from './errors.ts';
export { formatOfName } from './formats.ts';
export { decodeImage, inspectImage, type InspectOptions, readImage, type ReadOptions } from './read.ts';
export { registeredMetadata, type ReferenceHeader, type RegisteredOptions } from './registered.ts';
export {
  type PointTable,
  readLandmarks,
  readPoints,
  type ReadPointsOptions,
  readStars,
  type StarTable,
  type TableWarnings,
} from './tables/read.ts';
export type { TableColumn } from './tables/table.ts';
export { formatCsv } from './tables/write-csv.ts';
export type {
  Card,
  FrameKind,
  ImageFile,
  ImageFormat,
  ImageInfo,
  Metadata,
  SampleType,
  WritableFormat,
  XisfElement,
} from './types.ts';
export { encodeImage, writeImage, type WriteOptions } from './write.ts';
