import { pipeline, Readable } from 'node:stream';
import { createGunzip, type Gunzip } from 'node:zlib';
import { corrupt, incomplete } from '../errors.ts';
import { padToBlock } from '../fits/hdu.ts';
import { MAX_DEFLATE_RATIO } from '../limits.ts';
import { readUpTo, type SizedSource, type Source } from '../source.ts';

const CHUNK_BYTES = 256 * 1024;
/** How far past the pixels we unpack in search of the stream's checksum. */
const MAX_TAIL_BYTES = 64 * 2 ** 20;

/** A gzipped FITS file, unpacked as it is read and never held whole. Reading backwards starts it again. */
export class GzipSource implements Source {
  readonly #packed: SizedSource;
  #stream?: Gunzip;
  #chunks?: AsyncIterator<Buffer, undefined>;
  #chunk: Buffer = Buffer.alloc(0);
  #chunkStart = 0;

  constructor(packed: SizedSource) {
    this.#packed = packed;
  }

  async holds(length: number): Promise<boolean> {
    if (length > this.#packed.size * MAX_DEFLATE_RATIO) return false;
    if (length <= this.#chunkStart + this.#chunk.length) return true;
    // A whole stream ends with its length, modulo 2^32. If that is the length asked for, there is no need to count.
    const stated = (await readUpTo(this.#packed, Math.max(0, this.#packed.size - 4), 4)).readUInt32LE();
    if (stated === length % 2 ** 32 || stated === padToBlock(length) % 2 ** 32) return true;
    return this.#seek(length - 1);
  }

  async read(target: Uint8Array, position: number): Promise<number> {
    let done = 0;
    while (done < target.length && (await this.#seek(position + done))) {
      done += this.#chunk.copy(target, done, position + done - this.#chunkStart);
    }
    return done;
  }

  /** Reads on to the end, where zlib compares the checksum. */
  async verify(): Promise<void> {
    await this.#seek(this.#chunkStart + MAX_TAIL_BYTES);
  }

  /** Frees the stream. A later read starts it again. */
  close(): void {
    this.#chunks = undefined;
    this.#stream?.destroy();
  }

  /** Makes the current chunk the one with this byte, if there is one. */
  async #seek(position: number): Promise<boolean> {
    if (!this.#chunks || position < this.#chunkStart) this.#chunks = this.#restart();
    while (position >= this.#chunkStart + this.#chunk.length) {
      const { value } = await this.#chunks.next().catch((error: NodeJS.ErrnoException) => {
        if (error.code === 'Z_BUF_ERROR') throw incomplete();
        throw error.code?.startsWith('Z_') ? corrupt('its gzip stream cannot be unpacked') : error;
      });
      if (!value) return false;
      this.#chunkStart += this.#chunk.length;
      this.#chunk = value;
    }
    return true;
  }

  #restart(): AsyncIterator<Buffer, undefined> {
    this.close();
    this.#chunk = Buffer.alloc(0);
    this.#chunkStart = 0;
    const stream = (this.#stream = createGunzip({ chunkSize: CHUNK_BYTES }));
    // Errors reach the reader through the iterator.
    pipeline(Readable.from(this.#packedChunks(stream), { objectMode: false }), stream, () => undefined);
    return stream[Symbol.asyncIterator]() as AsyncIterator<Buffer, undefined>;
  }

  async *#packedChunks(stream: Gunzip): AsyncGenerator<Buffer> {
    for (let position = 0; position < this.#packed.size && !stream.destroyed; position += CHUNK_BYTES) {
      yield await readUpTo(this.#packed, position, CHUNK_BYTES);
    }
  }
}
