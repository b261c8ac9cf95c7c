// The globals of a script that `rbf script` runs. Leave the DOM library and Node's types out of the same project.
import * as pjsr from '../dist/globals.js';

declare global {
  export import ByteArray = pjsr.ByteArray;
  export import ColorSpace = pjsr.ColorSpace;
  export import Console = pjsr.Console;
  export import Control = pjsr.Control;
  export import CoreApplication = pjsr.CoreApplication;
  export import CosmeticCorrection = pjsr.CosmeticCorrection;
  export import DataType = pjsr.DataType;
  export import Debayer = pjsr.Debayer;
  export import Dialog = pjsr.Dialog;
  export import ElapsedTime = pjsr.ElapsedTime;
  export import ExternalProcess = pjsr.ExternalProcess;
  export import FITSKeyword = pjsr.FITSKeyword;
  export import File = pjsr.File;
  export import FileFind = pjsr.FileFind;
  export import FileFormat = pjsr.FileFormat;
  export import FileFormatInstance = pjsr.FileFormatInstance;
  export import FileInfo = pjsr.FileInfo;
  export import Frame = pjsr.Frame;
  export import Image = pjsr.Image;
  export import ImageCalibration = pjsr.ImageCalibration;
  export import ImageDescription = pjsr.ImageDescription;
  export import ImageIntegration = pjsr.ImageIntegration;
  export import ImageOp = pjsr.ImageOp;
  export import ImageWindow = pjsr.ImageWindow;
  export import Matrix = pjsr.Matrix;
  export import MessageBox = pjsr.MessageBox;
  const Parameters: typeof pjsr.Parameters;
  export import PixelMath = pjsr.PixelMath;
  export import PixelSampleType = pjsr.PixelSampleType;
  export import Point = pjsr.Point;
  export import PointSurfaceSpline = pjsr.PointSurfaceSpline;
  export import ProcessContainer = pjsr.ProcessContainer;
  export import ProcessError = pjsr.ProcessError;
  export import ProcessExitStatus = pjsr.ProcessExitStatus;
  export import ProcessInstance = pjsr.ProcessInstance;
  export import RBFAlignment = pjsr.RBFAlignment;
  export import Rect = pjsr.Rect;
  export import SampleType = pjsr.SampleType;
  export import ScrollBox = pjsr.ScrollBox;
  export import Settings = pjsr.Settings;
  export import StarAlignment = pjsr.StarAlignment;
  export import StarDetector = pjsr.StarDetector;
  export import StdButton = pjsr.StdButton;
  export import StdIcon = pjsr.StdIcon;
  export import SurfaceSpline = pjsr.SurfaceSpline;
  export import System = pjsr.System;
  export import UndoFlag = pjsr.UndoFlag;
  export import Vector = pjsr.Vector;
  export import View = pjsr.View;
  export import cerr = pjsr.cerr;
  export import cerrln = pjsr.cerrln;
  export import cflush = pjsr.cflush;
  export import console = pjsr.console;
  export import cout = pjsr.cout;
  export import coutln = pjsr.coutln;
  export import format = pjsr.format;
  export import gc = pjsr.gc;
  export import getEnvironmentVariable = pjsr.getEnvironmentVariable;
  export import jsArguments = pjsr.jsArguments;
  export import msleep = pjsr.msleep;
  export import processEvents = pjsr.processEvents;
  export import searchDirectory = pjsr.searchDirectory;
  export import sleep = pjsr.sleep;

  // The constants as the classic dialect spells them.
  const UndoFlag_DefaultMode: number;
  const UndoFlag_PixelData: number;
  const UndoFlag_RGBWS: number;
  const UndoFlag_ICCProfile: number;
  const UndoFlag_Keywords: number;
  const UndoFlag_ImageId: number;
  const UndoFlag_All: number;
  const UndoFlag_NoSwapFile: number;
  const SampleType_Integer: number;
  const SampleType_Real: number;
  const ColorSpace_Gray: number;
  const ColorSpace_RGB: number;
  const DataType_Boolean: number;
  const DataType_Int8: number;
  const DataType_UInt8: number;
  const DataType_Int16: number;
  const DataType_UInt16: number;
  const DataType_Int32: number;
  const DataType_UInt32: number;
  const DataType_Int64: number;
  const DataType_UInt64: number;
  const DataType_Real32: number;
  const DataType_Float: number;
  const DataType_Real64: number;
  const DataType_Double: number;
  const DataType_String8: number;
  const DataType_String: number;
  const DataType_UCString: number;
  const DataType_UTF16String: number;
  const DataType_ByteArray: number;
  const ImageOp_Nop: number;
  const ImageOp_Mov: number;
  const ImageOp_Add: number;
  const ImageOp_Sub: number;
  const ImageOp_Mul: number;
  const ImageOp_Div: number;
  const ImageOp_Pow: number;
  const ImageOp_Dif: number;
  const ImageOp_Min: number;
  const ImageOp_Max: number;
  const ProcessError_FailedToStart: number;
  const ProcessError_Crashed: number;
  const ProcessError_Unknown: number;
  const ProcessExitStatus_NormalExit: number;
  const ProcessExitStatus_CrashedExit: number;
  const StdIcon_NoIcon: number;
  const StdIcon_Question: number;
  const StdIcon_Information: number;
  const StdIcon_Warning: number;
  const StdIcon_Error: number;
  const StdButton_NoButton: number;
  const StdButton_Ok: number;
  const StdButton_Cancel: number;
  const StdButton_Yes: number;
  const StdButton_No: number;
  const StdButton_Abort: number;
  const StdButton_Retry: number;
  const StdButton_Ignore: number;

  interface String {
    isEmpty(): boolean;
    contains(part: string): boolean;
  }

  interface Math {
    range(value: number, low: number, high: number): number;
    rad(degrees: number): number;
    deg(radians: number): number;
    mtf(balance: number, x: number): number;
    roundTo(value: number, digits: number): number;
    median(values: ArrayLike<number>): number;
  }

  interface Error {
    fileName?: string;
    lineNumber?: number;
  }
}
