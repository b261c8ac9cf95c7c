// Every export of this file is a global of a script.
export { ProcessInstance } from './processes/process.ts';
export { RBFAlignment } from './alignment/rbf-alignment.ts';
export { StarAlignment } from './alignment/star-alignment.ts';
export { StarDetector } from './alignment/star-detector.ts';
export { Matrix, Vector } from './objects/algebra.ts';
export { ByteArray } from './objects/byte-array.ts';
export {
  cerr,
  cerrln,
  nothing as cflush,
  scriptConsole as Console,
  scriptConsole as console,
  cout,
  coutln,
  nothing as gc,
} from './objects/console.ts';
export {
  ColorSpace,
  DataType,
  ImageOp,
  SampleType as PixelSampleType,
  ProcessError,
  ProcessExitStatus,
  SampleType,
  StdButton,
  StdIcon,
  UndoFlag,
} from './objects/constants.ts';
export { Control, Dialog, Frame, MessageBox, ScrollBox } from './objects/dialogs.ts';
export { ExternalProcess, processEvents } from './objects/external-process.ts';
export { File } from './objects/file.ts';
export { FileFind, FileInfo, searchDirectory } from './objects/file-find.ts';
export { FileFormat, FileFormatInstance, ImageDescription } from './objects/file-format.ts';
export { format } from './objects/format.ts';
export { Point, Rect } from './objects/geometry.ts';
export { Image } from './objects/image.ts';
export { FITSKeyword } from './objects/keywords.ts';
export { Parameters, Settings } from './objects/settings.ts';
export { PointSurfaceSpline, SurfaceSpline } from './objects/splines.ts';
export {
  CoreApplication,
  ElapsedTime,
  getEnvironmentVariable,
  jsArguments,
  msleep,
  sleep,
  System,
} from './objects/system.ts';
export { ImageWindow, View } from './objects/window.ts';
export { CosmeticCorrection } from './processes/cosmetic-correction.ts';
export { Debayer } from './processes/debayer.ts';
export { ImageCalibration } from './processes/image-calibration.ts';
export { ProcessContainer } from './processes/process-container.ts';
export { PixelMath } from './processes/pixel-math.ts';
export { ImageIntegration } from './processes/image-integration.ts';
