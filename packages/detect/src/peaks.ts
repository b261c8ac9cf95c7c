/** Peaks are packed as x, y, level, response, noise, height, since a frame has tens of thousands and few are measured. */
export type Peaks = Float32Array;

export const PEAK_FIELDS = 6;
/** Height over response. It is 7 for a hot pixel, 3.5 for a thin track, and under 2 for a star of FWHM 3. */
const SOFT = 2.7;
/** A star of FWHM 0.9 px has 5.5. The ratio is sure only for a response of this many deviations. */
const SHARP = { ratio: 6.2, deviations: 10 };
/** The filter's noise for white noise of deviation 1. */
const FILTER_GAIN = 0.277;

/** A summit of the band-pass filter in the image shrunk `2 ** level` times. */
export interface Peak {
  /** In pixels of the whole image. */
  readonly x: number;
  readonly y: number;
  readonly level: number;
  readonly response: number;
  /** The deviation of the response nearby, where there is no star. */
  readonly noise: number;
  /** At level 0: too soft to be a hot pixel or a cosmic ray, so there is no need to look at its pixels again. */
  readonly isSoft: boolean;
  /** Likewise, too sharp to be anything else. */
  readonly isSharp: boolean;
}

export function peakAt(peaks: Peaks, index: number): Peak {
  const at = index * PEAK_FIELDS;
  const level = levelAt(peaks, index);
  return {
    x: (peaks[at] + 0.5) * (1 << level) - 0.5,
    y: (peaks[at + 1] + 0.5) * (1 << level) - 0.5,
    level,
    response: peaks[at + 3],
    noise: peaks[at + 4],
    isSoft: peaks[at + 5] < SOFT * peaks[at + 3],
    isSharp: peaks[at + 5] > SHARP.ratio * peaks[at + 3] && peaks[at + 3] > SHARP.deviations * peaks[at + 4],
  };
}

export function levelAt(peaks: Peaks, index: number): number {
  return peaks[index * PEAK_FIELDS + 2] | 0;
}

/** The white noise in one pixel of the whole image that would give the peak's surroundings their response. */
export function pixelNoise({ noise, level }: Peak): number {
  return (noise / FILTER_GAIN) * (1 << level);
}
