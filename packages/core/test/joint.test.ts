import { FitError, fitWarp, warpFromJson } from '@rbf/core';
import { fitJointly, lensFromJson, type Placement } from '@rbf/core/internal';
import { rmsDistance, seededRandom, type Shot, simulateScene } from '@rbf/sky';
import { describe, expect, test } from 'vitest';
import { BlockMatrix } from '../src/algebra/block-matrix.ts';
import { minimumDegreeOrder, solveBlocks } from '../src/algebra/block-solver.ts';
import { multiply, multiplyTransposed } from '../src/algebra/matrix.ts';

const SIZE = { width: 3000, height: 2000 };
const SCOPE = { ...SIZE, distortion: 0.004, decentre: 0.3 };
const NOISE = 0.03;
const DITHERS: Partial<Shot>[] = [{}, { pan: [0.03, -0.01] }, { pan: [-0.02, 0.02] }, { pan: [0.01, 0.03], roll: 0.2 }];
const FLIP: Partial<Shot> = { pan: [0.02, 0.01], roll: 180.3 };

function night(common: Partial<Shot>, shots: Partial<Shot>[]) {
  const scene = simulateScene({ stars: 1, common, shots });
  const overlap = (first: number, second: number, count = 150) => {
    const random = seededRandom(first, second);
    const { source, target } = scene.truth(first, second);
    const noisy = target.slice(0, 2 * count).map((value) => value + NOISE * random.normal());
    const variances = new Float64Array(noisy.length / 2).fill(NOISE ** 2);
    return { first, second, source: source.slice(0, 2 * count), target: noisy, variances };
  };
  const errorsOf = (shot: number, placement?: Placement) => {
    const [source, target] = Object.values(scene.truth(0, shot)).map((points) => points.slice(-800));
    const variances = placement!.variance(source);
    const expected = Math.sqrt((2 * variances.reduce((a, b) => a + b)) / variances.length);
    return { error: rmsDistance(placement!.warp.map(source), target), expected };
  };
  const fitFirst = (count: number) =>
    fitJointly(
      scene.shots.slice(0, count),
      Array.from({ length: count - 1 }, (_, i) => overlap(0, i + 1)),
    );
  return { scene, overlap, errorsOf, fitFirst };
}

test('the block solver gives the solution and the inverse of a sparse system', () => {
  const random = seededRandom(1);
  const [sizes, groups] = [
    [3, 2, 4, 2, 1],
    [
      [0, 1],
      [2, 1],
      [2, 3],
      [3, 0],
      [4, 2],
    ],
  ];
  const matrix = new BlockMatrix(sizes);
  for (const group of groups) {
    const columns = sizes[group[0]] + sizes[group[1]];
    const rows = { rows: 9, columns, data: Float64Array.from({ length: 9 * columns }, () => random.normal()) };
    matrix.add(group, group, multiplyTransposed(rows, rows));
  }
  const whole = matrix.copy().part([0, 1, 2, 3, 4]);
  const solve = (side: number[]) => {
    const rest = [...side];
    return solveBlocks(
      matrix.copy(),
      sizes.map((size) => Float64Array.from(rest.splice(0, size))),
      minimumDegreeOrder(5, groups),
    )!;
  };
  const unit = Array.from({ length: 12 }, (_, i) => Number(i === 3));
  const { values, inverse } = solve(unit);
  const column = { rows: 12, columns: 1, data: Float64Array.from(values.flatMap((part) => [...part])) };
  expect([...multiply(whole, column).data]).toEqual(unit.map((value) => expect.closeTo(value, 10)));
  const firstRow = inverse.part([1], [0, 1, 2]).data.subarray(0, 9);
  expect([...firstRow]).toEqual(Array.from(column.data.subarray(0, 9), (value) => expect.closeTo(value, 10)));
});

describe('one lens', () => {
  const { overlap, errorsOf, fitFirst } = night(SCOPE, [...DITHERS, FLIP, { ...FLIP, pan: [-0.03, 0] }]);
  const joint = fitFirst(5);
  const [lens] = joint.lenses;
  const fiveStars = { ...overlap(0, 5, 5), second: 1 };

  test('is shared by all frames, and gives each an honest error', () => {
    expect([joint.lenses.length, joint.distorted]).toEqual([1, true]);
    for (const shot of [1, 2, 3, 4]) {
      const { error, expected } = errorsOf(shot, joint.placements[shot]);
      expect(error).toBeLessThan(0.02);
      expect(Math.abs(Math.log(error / expected))).toBeLessThan(Math.log(3));
    }
  });

  test('brings five stars after a flip within a tenth of a pixel, also after a round trip through JSON', () => {
    const frame = { ...SIZE, lens: lensFromJson(JSON.parse(JSON.stringify(lens))) };
    expect(errorsOf(5, fitJointly([frame, frame], [fiveStars]).placements[1]).error).toBeLessThan(0.1);
    expect(errorsOf(5, { ...fitWarp(fiveStars), camera: 0 }).error).toBeGreaterThan(1);
  });

  test('has a warp whose derivatives, inverse and JSON agree with its map, on the sensor and far from it', () => {
    const { warp } = joint.placements[4]!;
    const points = Float64Array.of(100, 200, 2900, 1900, 3100, 900, -300, -250, 3400, 2300, 9000, -7000);
    const mapped = warp.map(points);
    expect(rmsDistance(warp.inverse(mapped), points)).toBeLessThan(1e-6);
    expect(warpFromJson(JSON.parse(JSON.stringify(warp))).map([...points])).toEqual(mapped);
    const slopes = warp.jacobian(points);
    for (const axis of [0, 1]) {
      const nudged = warp.map(points.map((value, i) => value + (i % 2 === axis ? 0.01 : 0)));
      nudged.forEach((value, i) => expect(slopes[2 * i + axis]).toBeCloseTo((value - mapped[i]) / 0.01, 4));
    }
  });
});

test('a perfect lens is not called distorted', () => {
  expect(night(SIZE, [...DITHERS, FLIP]).fitFirst(5).distorted).toBe(false);
});

test('a wide lens gives its focal length', () => {
  const shots = DITHERS.map(({ pan = [0, 0] }, i) => ({ pan: [200 * pan[0], 200 * pan[1]] as const, roll: 2 * i }));
  const { errorsOf, fitFirst } = night({ ...SIZE, fieldOfView: 74, distortion: -0.035 }, shots);
  const { lenses, placements } = fitFirst(4);
  expect(errorsOf(3, placements[3]).error).toBeLessThan(0.03);
  // The undistorted plane has the scale of the sensor's edge.
  const focal = (1500 / Math.tan((37 * Math.PI) / 180) / Math.hypot(1500, 1000)) * (1 - (2 / 3) * 0.035);
  expect(lenses[0].curvature ** -0.5 / focal).toBeCloseTo(1, 1);
});

test('ripples that no formula has are learnt by the RBF', () => {
  const { errorsOf, fitFirst } = night({ ...SCOPE, ripple: 0.5 }, [...DITHERS, FLIP, { roll: 90 }]);
  expect(errorsOf(4, fitFirst(6).placements[4]).error).toBeLessThan(0.05);
});

test('a second camera, mirrored and at another scale, gets a lens of its own', () => {
  const other = { fieldOfView: 3, mirrored: true, distortion: -0.01 };
  const { errorsOf, fitFirst } = night(SCOPE, [{}, FLIP, { ...other, roll: 30 }, { ...other, roll: 210 }]);
  const { placements } = fitFirst(4);
  expect(placements.map((placement) => placement?.camera)).toEqual([0, 0, 1, 1]);
  expect(errorsOf(3, placements[3]).error).toBeLessThan(0.03);
});

test('a mosaic closes its seams and keeps a true perspective, and a frame joined to nothing has no place', () => {
  const shots = [0, 1].flatMap((row) => [0, 1, 2].map((column) => ({ pan: [1.8 * column, 1.2 * row] as const })));
  const { scene, overlap } = night({ ...SCOPE, distortion: 0.008 }, shots);
  const ends = [
    [0, 1],
    [1, 2],
    [3, 4],
    [5, 4],
    [0, 3],
    [1, 4],
    [2, 5],
  ];
  const { placements, seams } = fitJointly(
    [...scene.shots, SIZE],
    ends.map(([a, b]) => overlap(a, b, 60)),
  );
  expect(placements[6]).toBeUndefined();
  ends.forEach(([a, b], k) => {
    const { source, target } = scene.truth(a, b);
    const error = rmsDistance(placements[b]!.warp.map(placements[a]!.warp.inverse(source)), target);
    expect(error).toBeLessThan(Math.min(0.04, 3 * seams[k]!.error));
  });
  // The far column has left the reference's own distortion behind. Without a lens it would be 10 px from a homography.
  const flat = simulateScene({ stars: 300, common: SIZE, shots });
  const seen = simulateScene({ stars: 300, common: { ...SCOPE, distortion: 0.008 }, shots });
  const rows = [2, 5].flatMap((shot) => {
    const [truth, found] = [flat.stars(2).points, seen.stars(shot).points];
    const placed = placements[shot]!.warp.inverse(found);
    const isSeen = (i: number) => found[i] > 0 && found[i] < 3000 && found[i + 1] > 0 && found[i + 1] < 2000;
    return [...found.keys()]
      .filter((i) => i % 2 === 0 && isSeen(i) && truth[i + 1])
      .map((i) => [truth[i], truth[i + 1], placed[i], placed[i + 1]]);
  });
  const pairs = { source: rows.flatMap((row) => row.slice(0, 2)), target: rows.flatMap((row) => row.slice(2)) };
  const { heldOut } = fitWarp(pairs, { model: 'homography', keepOutliers: true });
  expect(Math.hypot(...heldOut) / Math.sqrt(rows.length)).toBeLessThan(0.3);
});

test('overlaps that name no frame, or that leave the first alone, are errors', () => {
  const pairs = night(SIZE, DITHERS).overlap(1, 2, 10);
  expect(() => fitJointly([SIZE, SIZE], [pairs])).toThrow(/joins 1 and 2/);
  expect(() => fitJointly([SIZE, SIZE, SIZE], [pairs])).toThrow(FitError);
});
