import type { Size } from '@rbf/core';
import { convertImage, type ImageInfo, inspectImage, readImage } from '@rbf/io';
import { encodeSmallJpeg, judgeWhite, reverseRows, rowOrderOf } from '@rbf/io/internal';
import type { FrameAddress } from '@rbf/register';
import { binImage, skyPreview } from '@rbf/resample/internal';

/** In pixels. A camera's 24 megapixels are then binned by two, at which a trailed star still shows. */
const LONGEST_SIDE = 3200;

/** How a preview lies on its frame. The size is that of the frame's pixels that it covers, from the first. */
export interface PreviewShape extends Size {
  readonly isBottomUp: boolean;
}

/** A stretched JPEG of one frame as it is on disk. A mosaic comes out grey. Rejects with a `FileError`. */
export async function previewFrame({ file, frameIndex }: FrameAddress): Promise<Buffer> {
  const info = await inspectImage(file, { frameIndex });
  const { image } = await readImage(file, { frameIndex });
  const shown = { ...image, channels: image.channels.slice(0, image.channels.length < 3 ? 1 : 3) };
  const white = info.metadata.range?.[1] ?? judgeWhite(shown, info.sampleType);
  const picture = skyPreview(convertImage(binImage(shown, binOf(info)), 'float32', { white }), Infinity);
  return encodeSmallJpeg(isBottomUp(info) ? reverseRows(picture) : picture);
}

export async function previewShape({ file, frameIndex }: FrameAddress): Promise<PreviewShape> {
  const info = await inspectImage(file, { frameIndex });
  const [width, height] = [info.width, info.height].map((side) => side - (side % binOf(info)));
  return { width, height, isBottomUp: isBottomUp(info) };
}

/** A multiple of a mosaic's cell, so that every pixel of the preview mixes the colours alike. */
function binOf({ width, height, bayer }: ImageInfo): number {
  const cell = bayer ? Math.min(3, Math.sqrt(bayer.length)) : 1;
  return Math.min(cell * Math.ceil(Math.max(width, height) / LONGEST_SIDE / cell), width, height);
}

/** FITS viewers put the first row at the bottom, unless the header says otherwise. */
function isBottomUp({ metadata }: ImageInfo): boolean {
  return rowOrderOf(metadata, metadata.format)?.value !== 'TOP-DOWN';
}
