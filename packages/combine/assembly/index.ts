export { accumulate, accumulateAll, fillHoles } from './accumulate';
export { addPlane, findNonZero } from './add-tile';
export { heapStart } from './layout';
export { medianOf } from './median';
export { flagOutliers, growMask } from './outliers';
export { noiseOf } from './spread';
export { findStarlight } from './starlight';
export { subtractSurface } from './surface';
export { flagTrails } from './trails';
