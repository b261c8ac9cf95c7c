/** One channel's samples, row after row. They keep the type they were stored in, which halves memory for 16 bits. */
export type Samples =
  Uint8Array | Uint8ClampedArray | Uint16Array | Int16Array | Uint32Array | Int32Array | Float32Array | Float64Array;

/** The colours of the first stored 2x2 cell, row by row. */
export type BayerPattern = 'RGGB' | 'BGGR' | 'GRBG' | 'GBRG';

export interface Size {
  readonly width: number;
  readonly height: number;
}

/**
 * Pixel (x, y) of a channel is its sample `y * width + x`. Coordinates are 0-based with pixel centres on integers.
 * NaN marks a pixel with no data, and so does an area that is exactly 0 in every channel.
 */
export interface Image extends Size {
  readonly channels: readonly Samples[];
  /** Present when the one channel is a colour mosaic. */
  readonly bayer?: BayerPattern;
}
