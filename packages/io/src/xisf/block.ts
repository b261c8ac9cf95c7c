import { createHash } from 'node:crypto';
import type { XmlElement } from '@rgrove/parse-xml';
import { inflate } from '../codecs/inflate.ts';
import { decodeLz4 } from '../codecs/lz4.ts';
import { unshuffle } from '../codecs/shuffle.ts';
import { corrupt, FileFault } from '../errors.ts';
import { checkRatio, MAX_DEFLATE_RATIO, MAX_IMAGE_BYTES, MAX_RATIO } from '../limits.ts';
import { MAX_TRANSFER_BYTES, memorySource, readBytes, readInto, requireBytes, type Source } from '../source.ts';

/** A block of data whose place and sizes have been checked. */
export interface Block {
  readonly rawBytes: number;
  /** `target` has `rawBytes` bytes. */
  readInto(target: Uint8Array): Promise<void>;
}

const HASHES = new Map([
  ...['1', '256', '512'].flatMap((size) => [`sha${size}`, `sha-${size}`].map((name) => [name, `sha${size}`] as const)),
  ...['sha3-256', 'sha3-512'].map((name) => [name, name] as const),
]);

export function childElements(parent: XmlElement): XmlElement[] {
  return parent.children.filter((child): child is XmlElement => child.type === 'element');
}

function counts(fields: readonly string[], what: string): number[] {
  if (!fields.every((field) => /^\s*\d{1,15}\s*$/.test(field))) throw corrupt(`its ${what} attribute is not valid`);
  return fields.map(Number);
}

export async function openBlock(file: Source, element: XmlElement): Promise<Block> {
  const embedded = childElements(element).find(({ name }) => name === 'Data');
  const attributes: Record<string, string | undefined> = { ...element.attributes, ...embedded?.attributes };
  const { source, start, storedBytes } = locate(file, attributes, (embedded ?? element).text);
  await requireBytes(source, start + storedBytes);
  if (storedBytes > MAX_IMAGE_BYTES) throw new FileFault('too-large', 'has a block of over 4 GiB. Crop it.');
  if (!attributes.compression) {
    return {
      rawBytes: storedBytes,
      async readInto(target) {
        await readInto(source, target, start);
        verify(target, attributes.checksum);
      },
    };
  }

  const [method, ...sizes] = attributes.compression.split(':');
  const codec = /^(zlib|lz4|lz4hc|zstd)(\+sh)?$/.exec(method.toLowerCase());
  if (!codec)
    throw new FileFault('unsupported', `is compressed with "${method.slice(0, 40)}". Save it with zlib, LZ4 or zstd.`);
  const [rawBytes = 0, itemBytes = 1] = counts(sizes, 'compression');
  checkRatio(rawBytes, storedBytes, codec[1] === 'zstd' ? MAX_RATIO : MAX_DEFLATE_RATIO);
  const parts = attributes.subblocks?.split(':').map((pair) => counts(pair.split(','), 'subblocks')) ?? [
    [storedBytes, rawBytes],
  ];
  const total = (field: number): number => parts.reduce((sum, part) => sum + part[field], 0);
  if (total(0) !== storedBytes || total(1) !== rawBytes || itemBytes < 1)
    throw corrupt('its block sizes do not add up');
  return {
    rawBytes,
    async readInto(target) {
      const stored = await readBytes(source, start, storedBytes);
      verify(stored, attributes.checksum);
      const raw = codec[2] ? new Uint8Array(rawBytes) : target;
      let [from, to] = [0, 0];
      for (const [partStored, partRaw] of parts) {
        await unpack(codec[1], stored.subarray(from, (from += partStored)), raw.subarray(to, (to += partRaw)));
      }
      if (codec[2]) unshuffle(raw, target, itemBytes);
    },
  };
}

function locate(
  file: Source,
  { location = '', encoding }: Record<string, string | undefined>,
  text: string,
): { source: Source; start: number; storedBytes: number } {
  const [kind, ...fields] = location.split(':');
  if (kind === 'attachment' && fields.length === 2) {
    const [start, storedBytes] = counts(fields, 'location');
    return { source: file, start, storedBytes };
  }
  if (/^(url|path)/.test(kind))
    throw new FileFault('unsupported', 'keeps its data in another file. Save it as one XISF file.');
  const code = kind === 'inline' ? fields[0] : kind === 'embedded' ? encoding : undefined;
  if (code !== 'base64' && code !== 'hex') throw corrupt('its location attribute is not valid');
  const bytes = Buffer.from(text.replace(/\s+/g, ''), code);
  return { source: memorySource(bytes), start: 0, storedBytes: bytes.length };
}

function verify(stored: Uint8Array, checksum: string | undefined): void {
  if (!checksum) return;
  const [name, digest] = checksum.toLowerCase().split(':');
  const algorithm = HASHES.get(name);
  if (!algorithm) throw corrupt('its checksum is of an unknown kind');
  const hash = createHash(algorithm);
  for (let at = 0; at < stored.length; at += MAX_TRANSFER_BYTES)
    hash.update(stored.subarray(at, at + MAX_TRANSFER_BYTES));
  if (hash.digest('hex') !== digest) throw corrupt('its data do not match their checksum');
}

async function unpack(codec: string, stored: Uint8Array, target: Uint8Array): Promise<void> {
  // A part that would not shrink is stored as it is. Some writers compress it anyway, and then it is longer.
  if (stored.length === target.length) return target.set(stored);
  if (codec.startsWith('lz4')) return decodeLz4(stored, target);
  const raw = codec === 'zlib' ? await inflate(stored, target.length) : await decodeZstd(stored, target.length);
  if (raw.length !== target.length) throw corrupt('a compressed block does not unpack to its stated size');
  target.set(raw);
}

/** The reference decoder never writes past the length it is given. */
async function decodeZstd(stored: Uint8Array, length: number): Promise<Uint8Array> {
  if (length === 0) return new Uint8Array();
  const decoder = new (await import('zstddec')).ZSTDDecoder();
  await decoder.init();
  try {
    return decoder.decode(stored, length);
  } catch {
    throw corrupt('a compressed block does not unpack to its stated size');
  }
}
