import { FileFault } from '../errors.ts';

export interface TableColumn {
  readonly name: string;
  readonly values: ArrayLike<number | string>;
  /** Where the file gives it apart from the name. */
  readonly unit?: string;
}

/** What a table's parser gives. Numbers from text are still text. */
export interface RawTable {
  /** Names are empty if the file has no header. */
  readonly columns: readonly TableColumn[];
  /** The number that the file gives to the centre of the first pixel, unless a column's name says otherwise. */
  readonly firstPixel: 0 | 1;
  /** Of a text table. */
  readonly separator?: string;
  readonly isEncodingGuessed?: boolean;
  /** The image's size, where the file gives it. */
  readonly width?: number;
  readonly height?: number;
  /** What was left out or taken for granted, as sentences. */
  readonly warnings?: readonly string[];
  /** Where a row is, for messages: "line 7". */
  place(row: number): string;
}

export function badTable(reason: string): FileFault {
  return new FileFault('bad-table', reason);
}

/** A piece of the file, short enough for a message. */
export function quote(text: string | number, maxLength = 40): string {
  const whole = String(text);
  return `"${whole.length > maxLength ? `${whole.slice(0, maxLength)}...` : whole}"`;
}
