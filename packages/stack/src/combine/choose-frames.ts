import type { Adjustment, Brightness } from '@rbf/combine/internal';
import { median } from '@rbf/core';
import type { RegisteredRecord } from '@rbf/register';

/** A frame that is worth less than this share of the usual one adds nothing but its faults. */
const LEAST_DEPTH = 0.05;
/** Stars this many times as wide as usual put a halo around the stack's. */
const WIDEST = 2;
/** Patchy cloud leaves stars this unevenly bright, as a share, and this many times more so than usual. */
const MOST_SCATTER = { share: 0.15, times: 4 };
/** A patch of cloud leaves the sky this far off, in the noise of a pixel, and this many times more so than usual. */
const MOST_PATCHINESS = { noise: 1, times: 4 };
/** In star widths: a warp that is this unsure among its own stars smears them. */
const LARGEST_ERROR = 0.5;
/** With fewer frames there is no usual one. */
const LEAST_TO_COMPARE = 3;

export interface Candidate {
  readonly brightness: Brightness;
  readonly record: Pick<RegisteredRecord, 'supportedError' | 'roundness' | 'flaw'>;
  /** In seconds. */
  readonly exposure?: number;
}

/** For each frame, why it would harm the stack, if it would. At least one is always kept. */
export function findRuined(frames: readonly Candidate[]): (string | undefined)[] {
  const usual = (of: (frame: Candidate) => number): number => median(frames.map(of).filter(Number.isFinite));
  const depthRate = ({ brightness, exposure }: Candidate): number => brightness.depth / (exposure || 1);
  // The upper quartile is a clear frame's even when most of the night was cloudy.
  const clear = (of: (frame: Candidate) => number): number =>
    frames.map(of).sort((a, b) => a - b)[Math.floor(0.75 * frames.length)];
  const [depth, rate] = [clear(({ brightness }) => brightness.depth), clear(depthRate)];
  const [fwhm, scatter] = [usual(({ brightness }) => brightness.fwhm), usual(({ brightness }) => brightness.scatter)];

  const reasons = frames.map((frame) => {
    const { brightness, record } = frame;
    if (record.flaw === 'doubled') return 'Its stars are doubled. Did the mount jump?';
    // A short trail still adds more depth than it costs sharpness.
    const length = brightness.fwhm / Math.sqrt(record.roundness ?? 1);
    if (record.flaw === 'trailed' && length > WIDEST * fwhm)
      return `Its stars are trailed to ${round(length)} px. Wind, or lost tracking?`;
    if (record.supportedError > LARGEST_ERROR * fwhm)
      return `It may be misaligned by ${round(record.supportedError)} px, which would smear the stars. Too few stars?`;
    if (frames.length < LEAST_TO_COMPARE) return undefined;
    // A short exposure is shallow too, but not for each of its seconds.
    if (brightness.depth < LEAST_DEPTH * depth && depthRate(frame) < LEAST_DEPTH * rate) {
      return `It has only ${round((100 * brightness.depth) / depth)}% of a clear frame's weight. Cloud, dew or dawn?`;
    }
    if (brightness.fwhm > WIDEST * fwhm)
      return `Its stars are ${round(brightness.fwhm)} px wide, against ${round(fwhm)} px in other frames. Lost focus?`;
    // Noise alone makes the stars of a shallow frame uneven.
    const allowed = Math.max(MOST_SCATTER.share, MOST_SCATTER.times * scatter);
    return brightness.scatter > allowed ? 'Its stars are dimmed in patches. Passing cloud, or a branch?' : undefined;
  });
  return reasons.every(Boolean) ? reasons.map(() => undefined) : reasons;
}

/** The same once their skies are matched. Cloud over a part hides the stars there, so only the sky shows it. */
export function findPatchy(frames: readonly Pick<Adjustment, 'patchiness'>[]): (string | undefined)[] {
  const known = frames.map(({ patchiness = NaN }) => patchiness).filter(Number.isFinite);
  const usual = known.length < LEAST_TO_COMPARE ? Infinity : median(known);
  const allowed = Math.max(MOST_PATCHINESS.noise, MOST_PATCHINESS.times * usual);
  return frames.map(({ patchiness = 0 }) =>
    patchiness > allowed ? "Part of its sky is unlike the other frames'. Passing cloud, or stray light?" : undefined,
  );
}

function round(value: number): number {
  return Number(value.toPrecision(2));
}
