import { SHARED_ENUMERATIONS } from './alignment-process.ts';

const OWN_ENUMERATIONS = {
  mode: [
    'RegisterMatch',
    'RegisterUnion',
    'RegisterUnionSeparate',
    'StructureMap',
    'Structures',
    'DrawStars',
    'DrawPutativeStarMatches',
    'DrawMatchedStars',
    'OutputMatrix',
  ],
  pixelInterpolation: [
    'NearestNeighbor',
    'Bilinear',
    'BicubicSpline',
    'BicubicBSpline',
    'Lanczos3',
    'Lanczos4',
    'Lanczos5',
    'MitchellNetravaliFilter',
    'CatmullRomSplineFilter',
    'CubicBSplineFilter',
    'Auto',
  ],
  intersection: ['NoIntersection', 'MosaicOnly', 'Always'],
  fitPSF: ['FitPSF_Never', 'FitPSF_DistortionOnly', 'FitPSF_Always'],
  rbfType: ['DDMThinPlateSpline', 'ThinPlateSpline', 'DDMVariableOrder', 'VariableOrder'],
} as const;

export const ENUMERATIONS: typeof OWN_ENUMERATIONS & typeof SHARED_ENUMERATIONS = {
  ...OWN_ENUMERATIONS,
  ...SHARED_ENUMERATIONS,
};

/** They tune PixInsight's own detector, matcher and splines, or ask for what rbf does not do. With their defaults. */
// prettier-ignore
export const IGNORED = {
  structureLayers: 5, noiseLayers: 0, hotPixelFilterRadius: 1, noiseReductionFilterRadius: 0, minStructureSize: 0,
  sensitivity: 0.5, peakResponse: 0.5, brightThreshold: 3, maxStarDistortion: 0.6, allowClusteredSources: false,
  localMaximaDetectionLimit: 0.75, upperLimit: 1, fitPSF: 1, psfTolerance: 0.5,

  matcherTolerance: 0.05, ransacTolerance: 1.9, ransacMaxIterations: 2000, ransacMaximizeInliers: 1,
  ransacMaximizeOverlapping: 1, ransacMaximizeRegularity: 1, ransacMinimizeError: 1, useTriangles: false,
  polygonSides: 5, descriptorsPerStar: 20, restrictToPreviews: true, intersection: 1, useBrightnessRelations: false,
  useScaleDifferences: false, scaleTolerance: 0.1,

  distortionModel: '', undistortedReference: false, distortionMaxIterations: 20, distortionMatcherExpansion: 1,
  rbfType: 0, maxSplinePoints: 4000, splineOrder: 2, splineSmoothness: 0.005, splineOutlierDetectionRadius: 160,
  splineOutlierDetectionMinThreshold: 4, splineOutlierDetectionSigma: 5,

  clampingThreshold: 0.3, frameAdaptation: false, randomizeMosaic: false, generateDistortionMaps: false,
  distortionMapPostfix: '_dm', inputHints: '', outputHints: '', useFileThreads: true, fileThreadOverload: 1,
  maxFileReadThreads: 0, maxFileWriteThreads: 0, memoryLoadControl: true, memoryLoadLimit: 0.85,

  // Those of earlier versions.
  distortionTolerance: 0.005, trianglesPerStar: 40, linearClampingThreshold: 0.3,
};
