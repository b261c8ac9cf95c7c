export { writeFileAtomic } from './atomic.ts';
export { isBayerPattern, mosaicFromCards } from './bayer.ts';
export { cardNumber, cardValue } from './cards.ts';
export { convertImage, type ConvertOptions, judgeWhite } from './convert.ts';
export { FileError, type FileErrorCode, namingFile } from './errors.ts';
export { formatOfName, imageStem, nameForFormat, outputType, type OutputType } from './formats.ts';
export { decodeImage, inspectImage, type InspectOptions, readImage, type ReadOptions } from './read.ts';
export { registeredMetadata, type RegisteredOptions } from './registered.ts';
export { type PointTable, readLandmarks, readPoints, readStars, type StarTable } from './tables/read.ts';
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
} from './types.ts';
export { encodeImage, writeImage, type WriteOptions } from './write.ts';
