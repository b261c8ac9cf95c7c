/** Where something stands in the user's own files, before any `#include`. */
export interface Place {
  readonly file: string;
  /** From 1. Absent when the fault has no line, as for a thrown string. */
  readonly line?: number;
}

/** A script could not be read, or ended with an error. The message starts with the file and line. */
export class ScriptError extends Error {
  override readonly name = 'ScriptError';
  readonly file: string;
  readonly line: number | undefined;
  /** The message without the place. */
  readonly reason: string;
  /** False if none of the script ran. */
  readonly started: boolean;

  constructor(place: Place, reason: string, started = false) {
    super(`${describePlace(place)}: ${reason}`);
    this.file = place.file;
    this.line = place.line;
    this.reason = reason;
    this.started = started;
  }
}

export function describePlace({ file, line }: Place): string {
  return line === undefined ? file : `${file}:${line}`;
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}
