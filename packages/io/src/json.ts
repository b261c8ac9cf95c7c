import { readFileSync, statSync } from 'node:fs';
import { FileError, namingFile } from './errors.ts';

/** Far above a model with 100,000 centres, and keeps an image that was named by mistake out of memory. */
const MAX_JSON_BYTES = 64 * 2 ** 20;

/** One field to a line: people can read the figures at the top, and long lists do not bury them. */
export function formatJson(fields: object): string {
  const lines = Object.entries(fields)
    .filter(([, value]) => value !== undefined)
    .map(([key, value]) => `  ${JSON.stringify(key)}: ${formatValue(key, value)}`);
  return `{\n${lines.join(',\n')}\n}\n`;
}

function formatValue(key: string, value: unknown): string {
  if (key !== 'frames' || !Array.isArray(value)) return JSON.stringify(value);
  return `[${value.map((frame) => `\n    ${JSON.stringify(frame)}`).join(',')}\n  ]`;
}

/** The fields of a JSON object, or undefined if the file holds none. Rejects if it cannot be read. */
export function readJson(path: string): Promise<Record<string, unknown> | undefined> {
  return namingFile(path, 'read', () => {
    if (statSync(path).size > MAX_JSON_BYTES) return Promise.resolve(undefined);
    // Windows editors and shells save with a byte-order mark, some in UTF-16.
    const bytes = readFileSync(path);
    return Promise.resolve(parseObject(new TextDecoder(bytes[0] === 0xff ? 'utf-16le' : 'utf-8').decode(bytes)));
  });
}

/** As `readJson`, for a file that need not be there. */
export function peekJson(path: string): Promise<Record<string, unknown> | undefined> {
  return readJson(path).catch((error: unknown) => {
    if (error instanceof FileError) return undefined;
    throw error;
  });
}

function parseObject(text: string): Record<string, unknown> | undefined {
  try {
    const json: unknown = JSON.parse(text);
    return typeof json === 'object' && json && !Array.isArray(json) ? (json as Record<string, unknown>) : undefined;
  } catch {
    return undefined;
  }
}
