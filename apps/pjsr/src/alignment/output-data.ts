import { fitLandmarks } from '@rbf/core';
import { deviationOf, maximumOf, meanOf } from '../objects/statistics.ts';
import type { Aligned, Outcome } from './align.ts';

/** A row of StarAlignment's `outputData`, whose columns scripts know by number. */
export type OutputRow = (string | number | number[])[];

const NO_MATRIX = Array<number>(9).fill(0);
/** Bias, slope and deviation for three channels: brightness is never adapted. */
const NO_ADAPTATION = [0, 0, 0, 1, 1, 1, 0, 0, 0];

/** Unlike the rest of PixInsight, StarAlignment has pixel centres on whole numbers. So has rbf: nothing is shifted. */
export function outputRow(outcome: Outcome): OutputRow {
  if ('reason' in outcome) return ['', '', ...NO_MATRIX, ...NO_MATRIX, ...NO_ADAPTATION, [], [], [], [], ''];
  const { registration, warp, output, mask } = outcome;
  const { match, inliers, pairs, quality } = registration;
  const [source, target] = [match.source, match.target].map((points) => points.filter((_, i) => inliers[i >> 1]));
  const axes = (points: Float64Array): Float64Array[] => [0, 1].map((axis) => points.filter((_, i) => i % 2 === axis));
  const [dx, dy] = axes(warp.map(source).map((value, i) => Math.abs(value - target[i])));
  const distances = dx.map((value, i) => Math.hypot(value, dy[i]));
  const share = pairs / inliers.length;
  return [
    ...[output, mask, pairs, share, quality.overlap, quality.support, share * quality.support],
    ...[
      Math.sqrt(meanOf(distances.map((distance) => distance ** 2))),
      deviationOf(distances),
      maximumOf(dx),
      maximumOf(dy),
    ],
    ...matrixOf(outcome, { source, target }),
    ...NO_ADAPTATION,
    ...[...axes(source), ...axes(target)].map((values) => Array.from(values)),
    '',
  ];
}

/** The warp itself where it is linear, and otherwise the best homography, with H33 = 1. */
function matrixOf({ warp, registration }: Aligned, pairs: { source: Float64Array; target: Float64Array }): number[] {
  const linear = [warp, registration.homography].map((each) => each.toJSON()).find((json) => json.type === 'linear');
  const json = linear ?? fitLandmarks(pairs, { model: 'affine' }).toJSON();
  return json.type === 'linear' ? json.matrix.map((entry) => entry / json.matrix[8]) : NO_MATRIX;
}
