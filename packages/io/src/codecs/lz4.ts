import { corrupt } from '../errors.ts';

const MIN_MATCH = 4;
/** A length of this value goes on in the bytes that follow. */
const LONG_LENGTH = 15;

/** Decodes a bare LZ4 block, which must fill `target` exactly. The JavaScript packages for it check no bounds. */
export function decodeLz4(stored: Uint8Array, target: Uint8Array): void {
  let from = 0;
  let to = 0;
  const readLength = (nibble: number): number => {
    let length = nibble;
    for (let more = nibble === LONG_LENGTH; more && from < stored.length; more = stored[from++] === 0xff) {
      length += stored[from];
    }
    return length;
  };
  const checkRoom = (length: number): void => {
    if (to + length > target.length) throw corrupt('a compressed block swells past its stated size');
  };

  while (from < stored.length) {
    const token = stored[from++];
    const literals = readLength(token >> 4);
    checkRoom(literals);
    if (from + literals > stored.length) break;
    for (const end = to + literals; to < end;) target[to++] = stored[from++];
    if (from + 2 > stored.length) break;
    const distance = stored[from++] | (stored[from++] << 8);
    if (distance === 0 || distance > to) throw corrupt('a compressed block cannot be unpacked');
    const length = readLength(token & 0xf) + MIN_MATCH;
    checkRoom(length);
    // Byte by byte, since a match may overlap its own output.
    for (const end = to + length; to < end; to++) target[to] = target[to - distance];
  }
  if (to < target.length) throw corrupt('a compressed block is shorter than its stated size');
}
