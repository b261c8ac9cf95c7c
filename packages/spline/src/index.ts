export { type Axis, clampedAxis, controlSites } from './axis.ts';
export { nurbsCircle, nurbsHomography } from './conics.ts';
export { type EvaluateOptions, evaluateSpline, type SplineGradient, splineGradient } from './evaluate.ts';
export { fitSpline, type FitSplineOptions } from './fit.ts';
export { naturalSpline } from './natural.ts';
export { createSpline, differentiate, type Spline } from './spline.ts';
export { fromTruncatedPowers, toTruncatedPowers, type TruncatedPowers } from './truncated-powers.ts';
