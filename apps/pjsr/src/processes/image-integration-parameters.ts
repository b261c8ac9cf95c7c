import { ESTIMATE_ENUMERATIONS } from './estimates.ts';

// prettier-ignore
const OWN_ENUMERATIONS = {
  combination: ['Average', 'Median', 'Minimum', 'Maximum'],
  weightMode: [
    'DontCare', 'ExposureTimeWeight', 'SNREstimate', 'SignalWeight', 'MedianWeight', 'AverageWeight', 'KeywordWeight',
    'PSFSignalWeight', 'PSFSNR', 'PSFScaleSNR', 'CSVWeightsFile', 'NoiseEvaluation', 'ExposureTime',
  ],
  normalization: [
    'NoNormalization', 'Additive', 'Multiplicative', 'AdditiveWithScaling', 'MultiplicativeWithScaling',
    'LocalNormalization', 'AdaptiveNormalization',
  ],
  rejection: [
    'NoRejection', 'MinMax', 'PercentileClip', 'SigmaClip', 'WinsorizedSigmaClip', 'AveragedSigmaClip', 'LinearFit',
    'CCDClip', 'Rejection_ESD', 'Rejection_RCR',
  ],
  rejectionNormalization: [
    'NoRejectionNormalization', 'Scale', 'EqualizeFluxes', 'LocalRejectionNormalization', 'AdaptiveRejectionNormalization',
  ],
  weightScale: [
    'WeightScale_AvgDev', 'WeightScale_MAD', 'WeightScale_BWMV', 'WeightScale_PBMV', 'WeightScale_Sn', 'WeightScale_Qn',
    'WeightScale_IKSS',
  ],
} as const;

export const ENUMERATIONS: typeof OWN_ENUMERATIONS & typeof ESTIMATE_ENUMERATIONS = {
  ...OWN_ENUMERATIONS,
  ...ESTIMATE_ENUMERATIONS,
};

/** They tune PixInsight's own rejection and weights, or ask for what rbf does not do. With their defaults. */
// prettier-ignore
export const IGNORED = {
  rejectionNormalization: 1, weightScale: 2, minWeight: 0.005, csvWeightsFilePath: '', csvWeights: '',
  adaptiveGridSize: 16, adaptiveNoScale: false,

  clipLow: true, clipHigh: true, minMaxLow: 1, minMaxHigh: 1, pcClipLow: 0.2, pcClipHigh: 0.1, sigmaLow: 4, sigmaHigh: 3,
  winsorizationCutoff: 5, linearFitLow: 5, linearFitHigh: 4, esdOutliersFraction: 0.3, esdAlpha: 0.05,
  esdLowRelaxation: 1, rcrLimit: 0.1, ccdGain: 1, ccdReadNoise: 10, ccdScaleNoise: 0,
  rangeLow: 0, rangeClipHigh: false, rangeHigh: 0.98,
  largeScaleClipLow: false, largeScaleClipHigh: false,

  useROI: false, generateIntegratedImage: true, generateDrizzleData: false, generateSlopeMaps: false,
  overrideImageType: false, imageType: 0,
};

/** They concern memory and reports, or are the details of a parameter that is ignored. */
export const HARMLESS: RegExp =
  /^(\w+SizeMB|autoMemory\w+|useCache|showImages|roi\w+|largeScaleClip(Low|High)\w+|(map|report)RangeRejection|mrsMinDataFraction|ignoreNoiseKeywords|truncateOnOutOfRange|generateFITSKeywords)$/;
