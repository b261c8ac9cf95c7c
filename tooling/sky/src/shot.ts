import type { Camera } from './camera.ts';

/** One exposure: the camera, the night and the sensor. Lengths are in pixels, brightness in electrons. */
export interface Shot extends Camera {
  readonly fwhm: number;
  /** The length of the line along which each star is smeared. */
  readonly trail: number;
  /** The radius of the ring that a defocused star makes. */
  readonly defocus: number;
  /** How far the mount jumped during the exposure, along x and y, and the share of the time that it spent there. */
  readonly jolt?: readonly [x: number, y: number, share: number];
  /** The share of starlight that arrives. */
  readonly transparency: number;
  /** The scatter, in magnitudes, that another filter adds to each star. */
  readonly filterScatter: number;
  readonly skyLevel: number;
  /** The peak brightness of nebulae and their knots. */
  readonly nebula: number;
  /** The peak brightness of the glow in one corner of the sensor. */
  readonly ampGlow: number;
  /** The share of the width, from the left, that cloud hides. */
  readonly cloud: number;
  /** The share of the height, from the first row, hidden by ground with a ragged edge and lamps. */
  readonly ground: number;
  /** How far the ground has moved along x, as it does under a tracking mount. */
  readonly groundShift: number;
  /** The number of leaves, lit and unlit, that cover the ground. */
  readonly leaves: number;
  readonly hotPixels: number;
  /** The FWHM to which processing has smeared the hot pixels; 0 for single pixels. */
  readonly hotPixelBlur: number;
  /** The number of columns that are bright in blotches, from some row on. */
  readonly badColumns: number;
  readonly cosmicRays: number;
  readonly satellites: number;
  readonly bayer?: 'RGGB' | 'BGGR' | 'GRBG' | 'GBRG' | (string & { readonly isXTrans: true });
  /** Points at another part of the sky, with other stars. */
  readonly otherTarget: boolean;
}

export const PLAIN_SHOT: Shot = {
  width: 1200,
  height: 800,
  fieldOfView: 2,
  pan: [0, 0],
  roll: 0,
  mirrored: false,
  fisheye: false,
  distortion: 0,
  decentre: 0,
  ripple: 0,
  fwhm: 3,
  trail: 0,
  defocus: 0,
  transparency: 1,
  filterScatter: 0,
  skyLevel: 600,
  nebula: 0,
  ampGlow: 0,
  cloud: 0,
  ground: 0,
  groundShift: 0,
  leaves: 0,
  hotPixels: 50,
  hotPixelBlur: 0,
  badColumns: 0,
  cosmicRays: 0,
  satellites: 0,
  otherTarget: false,
};
