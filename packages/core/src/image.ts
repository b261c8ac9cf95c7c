/** One channel's samples, row after row. They keep the type they were stored in, which halves memory for 16 bits. */
export type Samples =
  Uint8Array | Uint8ClampedArray | Uint16Array | Int16Array | Uint32Array | Int32Array | Float32Array | Float64Array;

/** The colours of the first stored cell, row by row: 2x2 for a Bayer sensor, and 6x6 for Fujifilm's X-Trans. */
export type BayerPattern = 'RGGB' | 'BGGR' | 'GRBG' | 'GBRG' | XTransPattern;

/** 36 letters, each R, G or B. No type can spell that out, so the mark stands for a reader's having checked it. */
type XTransPattern = string & { readonly isXTrans: true };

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
