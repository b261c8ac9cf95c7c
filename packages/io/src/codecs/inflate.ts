import { corrupt } from '../errors.ts';

/** Unpacks a zlib or gzip stream, and stops as soon as it swells past `maxBytes`. */
export async function inflate(stored: Uint8Array, maxBytes: number): Promise<Buffer> {
  const { unzipSync } = await import('node:zlib');
  try {
    return unzipSync(stored, { maxOutputLength: Math.max(1, maxBytes) });
  } catch (error) {
    const swells = (error as NodeJS.ErrnoException).code === 'ERR_BUFFER_TOO_LARGE';
    throw corrupt(swells ? 'a compressed block swells past its stated size' : 'a compressed block cannot be unpacked');
  }
}
