export class LibRawError extends Error {
  override readonly name = 'LibRawError';
  /** `unknown`: LibRaw does not take it for a raw file. With `unsupported`, the message names the kind of file. */
  readonly code: 'unknown' | 'unsupported' | 'truncated' | 'damaged' | 'too-large';

  constructor(code: LibRawError['code'], message: string = `The raw file is ${code}.`) {
    super(message);
    this.code = code;
  }
}
