/** The constants with which a script chooses how PixInsight measures noise and stars for a file's header. */
export const ESTIMATE_ENUMERATIONS = {
  noiseEvaluationAlgorithm: ['NoiseEvaluation_KSigma', 'NoiseEvaluation_MRS', 'NoiseEvaluation_NStar'],
  psfType: [
    'PSFType_Gaussian',
    'PSFType_Moffat15',
    'PSFType_Moffat4',
    'PSFType_Moffat6',
    'PSFType_Moffat8',
    'PSFType_MoffatA',
    'PSFType_Auto',
  ],
} as const;

/** Their parameters. They change no pixel, and rbf's ImageIntegration measures each frame by itself. */
export const ESTIMATE_PARAMETERS: RegExp =
  /^(evaluate\w+|noise\w+|psf\w+|saturation\w+|structureLayers|hotPixelFilterRadius|minStructureSize|maxStars)$/;
