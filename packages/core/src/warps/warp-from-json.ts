import { createSpline, type Spline } from '@rbf/spline';
import { warnOfUnknown } from '@rbf/spline/internal';
import { JsonReader } from '../json-reader.ts';
import type { Kernel } from '../kernels.ts';
import { readKernelSum } from '../rbf/kernel-sum.ts';
import { type Norm, readNormName } from '../rbf/norms.ts';
import type { Warp } from '../warp.ts';
import { readDistortion } from './distortion.ts';
import { lensWarp } from './lens-warp.ts';
import { linearWarp } from './linear-warp.ts';
import { rbfWarp } from './rbf-warp.ts';
import { shepardWarp } from './shepard-warp.ts';
import { splineWarp } from './spline-warp.ts';

/** The warp that `toJSON` described. Every field is checked. A kernel or norm of your own is code, so pass it again. */
export function warpFromJson(json: unknown, own: { readonly kernel?: Kernel; readonly norm?: Norm } = {}): Warp {
  warnOfUnknown('warpFromJson', own, { kernel: true, norm: true });
  const reader = new JsonReader(json, 'warp');
  const type = reader.choice('type', ['linear', 'lens', 'rbf', 'shepard', 'spline']);
  if (type === 'spline') return splineWarp({ type, ...readSurface(reader) });
  const matrix = reader.numbers('matrix', 9);
  if (type === 'linear') return linearWarp(matrix);
  const norm = reader.field('norm') === undefined ? {} : { norm: readNormName(reader) };
  if (type === 'lens') return readLensWarp(reader, matrix);
  if (type === 'rbf') {
    return rbfWarp(
      { type, matrix, affine: reader.numbers('affine', 6), ...readKernelSum(reader, 2, 2), ...norm },
      own.kernel,
      own.norm,
    );
  }
  const centres = reader.points('centres', 2);
  return shepardWarp(
    {
      type,
      matrix,
      power: reader.positive('power'),
      softening: reader.atLeastZero('softening'),
      centres,
      trusts: reader.positives('trusts', centres.length / 2),
      shifts: reader.numbers('shifts', centres.length),
      slopes: reader.numbers('slopes', 2 * centres.length),
      ...norm,
    },
    own.norm,
  );
}

function readLensWarp(reader: JsonReader, matrix: number[]): Warp {
  const has = (name: string): boolean => reader.field(name) !== undefined;
  if (has('remainder')) reader.object('remainder').choice('type', ['linear', 'rbf', 'spline']);
  const reference = readDistortion(reader.object('reference'));
  return lensWarp(
    { type: 'lens', reference, matrix, ...(has('frame') && { frame: readDistortion(reader.object('frame')) }) },
    has('remainder') ? warpFromJson(reader.field('remainder')) : undefined,
  );
}

function readSurface(reader: JsonReader): Spline {
  const axes = reader.objects('axes', 2).map((axis) => ({
    degree: axis.positive('degree'),
    knots: axis.points('knots', 1),
    ...(axis.field('extension') !== undefined && { extension: axis.choice('extension', ['polynomial', 'linear']) }),
  }));
  const count = axes.reduce((product, { degree, knots }) => product * (knots.length - degree - 1), 1);
  const weights = reader.field('weights') === undefined ? undefined : reader.positives('weights', count);
  return createSpline(axes, reader.numbers('controls', 2 * count), weights);
}
