import { Buffer } from 'node:buffer';

export class ByteArray {
  /** @internal */
  readonly bytes: Buffer;

  /** From a length, from bytes, or from text as UTF-8. */
  constructor(source: number | string | ArrayLike<number> | ByteArray = 0) {
    if (typeof source === 'number') this.bytes = Buffer.alloc(source);
    else if (typeof source === 'string') this.bytes = Buffer.from(source);
    else this.bytes = Buffer.from(source instanceof ByteArray ? source.bytes : source);
  }

  static stringToUTF8(text: string): ByteArray {
    return new ByteArray(text);
  }

  get length(): number {
    return this.bytes.length;
  }

  get isEmpty(): boolean {
    return this.length === 0;
  }

  at(index: number): number {
    return this.bytes[index];
  }

  utf8ToString(): string {
    return this.bytes.toString('utf8');
  }

  toString(): string {
    return this.utf8ToString();
  }
}
