export const UndoFlag = {
  DefaultMode: 0,
  PixelData: 1,
  RGBWS: 2,
  ICCProfile: 4,
  Keywords: 8,
  ImageId: 0x80,
  All: 0xffff,
  NoSwapFile: 0xffffffff,
} as const;
export const SampleType = { Integer: 0, Real: 1 } as const;
export const ColorSpace = { Gray: 0, RGB: 1 } as const;
export const DataType = {
  Boolean: 0,
  Int8: 1,
  UInt8: 2,
  Int16: 3,
  UInt16: 4,
  Int32: 5,
  UInt32: 6,
  Int64: 7,
  UInt64: 8,
  Real32: 9,
  Float: 9,
  Real64: 10,
  Double: 10,
  String8: 13,
  String: 13,
  UCString: 14,
  UTF16String: 14,
  ByteArray: 15,
} as const;
export const ImageOp = { Nop: 0, Mov: 1, Add: 2, Sub: 3, Mul: 4, Div: 5, Pow: 6, Dif: 7, Min: 8, Max: 9 } as const;
export const ProcessError = { FailedToStart: 0, Crashed: 1, Unknown: 5 } as const;
export const ProcessExitStatus = { NormalExit: 0, CrashedExit: 1 } as const;
export const StdIcon = { NoIcon: 0, Question: 1, Information: 2, Warning: 3, Error: 4 } as const;
export const StdButton = { NoButton: 0, Ok: 1, Cancel: 2, Yes: 3, No: 4, Abort: 5, Retry: 6, Ignore: 7 } as const;

const GROUPS = {
  UndoFlag,
  SampleType,
  ColorSpace,
  DataType,
  ImageOp,
  ProcessError,
  ProcessExitStatus,
  StdIcon,
  StdButton,
};

/** The same as the classic headers spell them: `UndoFlag_NoSwapFile`. */
export const CLASSIC_CONSTANTS: Readonly<Record<string, number>> = Object.fromEntries(
  Object.entries(GROUPS).flatMap(([group, members]) =>
    Object.entries(members).map(([name, value]) => [`${group}_${name}`, value as number]),
  ),
);
