export { boundsOf, type Bounds } from './bounds.ts';
export { PointIndex } from './point-index.ts';
export { neighbourDistances, typicalSpacing } from './spacing.ts';
export { farthestPoints, pickPoints, spreadSubset } from './subsets.ts';
