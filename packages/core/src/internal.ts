// For the other @rbf packages only. Unsupported: anything here may change or go in any release.
export { type OptionNames, pickOptions, warnOfUnknown } from '@rbf/spline/internal';
export { copyBytes } from '@rbf/spline/internal';
export { copySamples } from './copy.ts';
export { LANDMARK_OPTIONS } from './landmarks/fit-landmarks.ts';
export { toFloats, toPairs } from './pairs.ts';
export { fitWarpOver } from './selection/fit-warp.ts';
export { FIT_WARP_OPTIONS } from './selection/warp-fit.ts';
export { cholesky, whitener } from './algebra/cholesky.ts';
export { fitLinear } from './linear-fit.ts';
export { heldOutScore } from './joint/weights.ts';
export { distortionWarp } from './warps/distortion.ts';
export { lensWarp } from './warps/lens-warp.ts';
export { fitJointly, type JointFit, type JointOptions, type Placement, type Seam } from './joint/fit-jointly.ts';
export { type Lens, lensFromJson } from './joint/lens.ts';
export type { JointFrame, Overlap } from './joint/network.ts';
