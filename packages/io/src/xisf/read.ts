import type { Samples } from '@rbf/core';
import { parseXml, type XmlElement } from '@rgrove/parse-xml';
import { deinterleave } from '../codecs/interleave.ts';
import { corrupt, FileFault } from '../errors.ts';
import { checkSize, MAX_HEADER_BYTES } from '../limits.ts';
import { bytesOf, SAMPLE_TYPES, swapBytes } from '../samples.ts';
import { readBytes, type Source } from '../source.ts';
import type { Decoder } from '../types.ts';
import { childElements, openBlock } from './block.ts';
import { type Attributes, readMetadata } from './metadata.ts';
import { PREAMBLE_BYTES, SAMPLE_FORMATS, SIGNATURE } from './names.ts';

/** Opens the first image of a monolithic XISF file. */
export async function openXisf(source: Source): Promise<Decoder> {
  const elements = childElements(await readXml(source));
  const image = elements.find(({ name }) => name === 'Image');
  if (!image) throw new FileFault('not-an-image', 'is an XISF file with no image in it.');
  const { geometry = '', sampleFormat = '', colorSpace, pixelStorage, byteOrder }: Attributes = image.attributes;
  const axes = geometry.split(':').map(Number);
  const type = sampleFormat === 'UInt64' ? 'float64' : SAMPLE_FORMATS.get(sampleFormat);
  if (!type || axes.length !== 3 || colorSpace === 'CIELab') {
    const kind = `${sampleFormat} ${colorSpace ?? 'Gray'} ${geometry}`.slice(0, 60);
    throw new FileFault('unsupported', `holds a "${kind}" image. Save it as grey or RGB with real samples.`);
  }
  const [width, height, channelCount] = axes;
  const { array, bytes: sampleBytes } = SAMPLE_TYPES[type];
  checkSize({ width, height }, channelCount, sampleBytes);
  const block = await openBlock(source, image);
  const length = width * height * channelCount;
  if (block.rawBytes !== length * sampleBytes) throw corrupt('its pixel block does not match its geometry');

  const shared = new Map(elements.map((element) => [element.attributes.uid, element]));
  const children = childElements(image).map(
    (child) => (child.name === 'Reference' && shared.get(child.attributes.ref)) || child,
  );
  const filter: Attributes | undefined = children.find(({ name }) => name === 'ColorFilterArray')?.attributes;
  const isInterleaved = pixelStorage?.toLowerCase() === 'normal' && channelCount > 1;
  return {
    width,
    height,
    channelCount,
    sampleType: type,
    frameCount: 1,
    mosaic: filter?.pattern?.toUpperCase() || undefined,
    metadata: await readMetadata(source, image, { siblings: elements, children }, type),
    async decode(channels) {
      const { buffer, byteOffset } = isInterleaved ? new Uint8Array(block.rawBytes) : channels[0];
      const samples = new array(buffer, byteOffset, length);
      await block.readInto(bytesOf(samples));
      if (byteOrder === 'big') swapBytes(bytesOf(samples), sampleBytes);
      if (sampleFormat === 'UInt64') wordsToDoubles(samples);
      if (isInterleaved) deinterleave(samples, channels, channelCount);
    },
  };
}

async function readXml(source: Source): Promise<XmlElement> {
  const length = (await readBytes(source, 0, PREAMBLE_BYTES)).readUInt32LE(SIGNATURE.length);
  if (length > MAX_HEADER_BYTES) throw corrupt(`it claims a header of ${length} bytes`);
  const text = (await readBytes(source, PREAMBLE_BYTES, length)).toString();
  try {
    // Writers pad with zeros, and copy control characters from FITS cards. XML allows neither.
    const { root } = parseXml(text.replace(/[^\P{Cc}\t\r\n]/gu, ' '));
    if (root?.name === 'xisf') return root;
  } catch {
    // Refused below.
  }
  throw corrupt('its XISF header is not well-formed XML');
}

function wordsToDoubles(samples: Samples): void {
  const words = new BigUint64Array(samples.buffer, samples.byteOffset, samples.length);
  for (let i = 0; i < words.length; i++) samples[i] = Number(words[i]);
}
