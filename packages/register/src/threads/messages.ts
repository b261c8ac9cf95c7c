import { FileError, type FileErrorCode } from '@rbf/io';
import { Refusal, type RefusalCode } from '../fit/refusals.ts';

/** A call of the function `task`, which the module at this URL exports. Default: our own `tasks.ts`. */
export interface Request {
  readonly module?: string;
  readonly task: string;
  readonly inputs: readonly unknown[];
}

export type Reply = { readonly result: unknown } | { readonly error: PackedError };

/** Posting an error loses its class and fields, so ours travel as plain data. */
type PackedError =
  | { readonly kind: 'file'; readonly path: string; readonly code: FileErrorCode; readonly reason: string }
  | { readonly kind: 'refusal'; readonly code: RefusalCode; readonly message: string }
  | { readonly kind: 'other'; readonly error: Error };

export function packError(error: unknown): PackedError {
  if (error instanceof FileError) return { kind: 'file', path: error.path, code: error.code, reason: error.reason };
  if (error instanceof Refusal) return { kind: 'refusal', code: error.code, message: error.message };
  return { kind: 'other', error: error instanceof Error ? error : new Error(String(error)) };
}

export function unpackError(packed: PackedError): Error {
  if (packed.kind === 'file') return new FileError(packed.path, packed.code, packed.reason);
  return packed.kind === 'refusal' ? new Refusal(packed.code, packed.message) : packed.error;
}
