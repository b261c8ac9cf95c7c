import type { WarpJson } from '@rbf/core';
import { distortionWarp, type JointFit, lensWarp } from '@rbf/core/internal';

/**
 * The same placements, from where a perfect lens would have put the reference's pixels. From its real pixels, the picture
 * would be bent where the reference lies, and stretched in a band around it that takes the bend back.
 */
export function straighten({ lenses, placements }: JointFit): JointFit['placements'] {
  const { distortion } = lenses[0];
  const none = {
    ...distortion,
    polynomial: distortion.polynomial.map(() => 0),
    rbf: { ...distortion.rbf, centres: [0, 0], weights: [0, 0] },
  };
  const ofReference = distortionWarp(distortion);
  return placements.map((placement) => {
    if (!placement) return undefined;
    const { camera, warp, variance } = placement;
    const { matrix } = warp.toJSON() as Extract<WarpJson, { type: 'linear' | 'lens' }>;
    return {
      camera,
      warp: lensWarp({ type: 'lens', reference: none, matrix, frame: lenses[camera].distortion }),
      variance: (points) => variance(ofReference.inverse(points)),
    };
  });
}
