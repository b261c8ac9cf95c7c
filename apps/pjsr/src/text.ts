/** Text as editors save it: UTF-8, UTF-16 with its mark, or the Latin-1 of older scripts. */
export function decodeText(bytes: Uint8Array): string {
  if (bytes[0] === 0xff && bytes[1] === 0xfe) return new TextDecoder('utf-16le').decode(bytes);
  if (bytes[0] === 0xfe && bytes[1] === 0xff) return new TextDecoder('utf-16be').decode(bytes);
  try {
    return new TextDecoder('utf-8', { fatal: true }).decode(bytes);
  } catch {
    return new TextDecoder('latin1').decode(bytes);
  }
}

/** Whatever JavaScript counts as the end of a line. */
export const LINE_END: RegExp = /\r\n|[\n\r\u2028\u2029]/g;
