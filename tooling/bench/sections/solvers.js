// Exact fits with a kernel on every point, beside SciPy's RBFInterpolator on the same points.
import { execFileSync } from 'node:child_process';
import { fitRbf } from '@rbf/core';
import { seededRandom } from '@rbf/sky';
import { python, ratio, time } from '../measure.js';

const WENDLAND = { kernel: 'wendland-c2' };
/** Points at which each fit is checked, so that speed is never bought with a wrong answer. */
const CHECKED = 200;

const SCIPY_FIT = `
import numpy as np
from scipy.interpolate import RBFInterpolator
points, values = (np.reshape(data[name], (-1, 2)) for name in ("points", "values"))
result = time(lambda: RBFInterpolator(points, values, kernel="thin_plate_spline"), data["runs"])
`;
const SCIPY_SETUP = `
import ctypes, scipy, scipy.linalg._flapack as lapack
result = f"SciPy {scipy.__version__}"
try:
    blas = ctypes.CDLL(lapack.__file__)
    blas.openblas_get_config.restype = ctypes.c_char_p
    result += f" on {blas.openblas_get_config().decode()}, with {blas.openblas_get_num_threads()} threads"
except (OSError, AttributeError):
    result += ", on a BLAS that could not be identified"
`;

/** Random places on a 24-megapixel frame, with a smooth shift and noise. */
export function sample(count) {
  const random = seededRandom(count);
  const points = new Float64Array(2 * count).map((_, i) => random.uniform(0, i & 1 ? 4000 : 6000));
  return { points, values: points.map((_, i) => 3 * Math.sin(points[i ^ 1] / 900) + 0.1 * random.normal()) };
}

async function timeFit(count, options, runs) {
  const data = sample(count);
  let fit;
  const taken = await time(() => (fit = fitRbf(data, options)), runs);
  const misses = fit.evaluate(data.points.subarray(0, 2 * CHECKED)).map((value, i) => Math.abs(value - data.values[i]));
  return { ...taken, miss: Math.max(...misses) };
}

/** Bytes for each point by which one fit raises the peak memory of a fresh process. */
function memoryPerPoint(count) {
  const script = `
    import { fitRbf } from '@rbf/core';
    import { sample } from '${import.meta.url}';
    const data = sample(${count});
    const before = process.memoryUsage.rss();
    fitRbf(data, ${JSON.stringify(WENDLAND)});
    console.log(1024 * process.resourceUsage().maxRSS - before);`;
  return execFileSync(process.execPath, ['--input-type=module', '-e', script], { cwd: import.meta.dirname }) / count;
}

export default async function solvers(report) {
  const memory = [100_000, 400_000].map(memoryPerPoint);
  const fits = [];
  for (const [count, options, runs] of [
    [2000, { kernel: 'thin-plate' }, 7],
    [5000, { kernel: 'thin-plate' }, 3],
    [5000, WENDLAND, 20],
    [100_000, WENDLAND, 7],
  ]) {
    const ours = await timeFit(count, options, runs);
    const scipy = options === WENDLAND ? null : python(['scipy'], SCIPY_FIT, { ...sample(count), runs });
    fits.push({ count, ...options, ours, scipy });
  }

  report.note(
    `Seconds, the best of several runs. rbf uses one thread. ${python(['scipy'], SCIPY_SETUP) ?? 'SciPy is missing'}.`,
  );
  report.table(
    fits.map(({ kernel, count, ours, scipy }) => ({
      Kernel: kernel,
      Points: count,
      rbf: ours.wall,
      'rbf, CPU': ours.cpu,
      SciPy: scipy === null ? '' : scipy?.wall,
      'SciPy, CPU': scipy === null ? '' : scipy?.cpu,
      'Largest miss': ours.miss,
    })),
  );
  report.note(
    `Wendland's peak memory for each point: ${memory.map(Math.round).join(' and ')} bytes at 100,000 and 400,000 points.`,
  );
  const [small, large, sparse, huge] = fits;
  report.targets([
    { name: "Thin plate, 2,000: time over SciPy's", value: ratio(small.ours.wall, small.scipy?.wall), atMost: 2 },
    { name: "Thin plate, 5,000: time over SciPy's", value: ratio(large.ours.wall, large.scipy?.wall), atMost: 1 },
    {
      name: "Wendland, 5,000: speed over SciPy's thin plate",
      value: ratio(large.scipy?.wall, sparse.ours.wall),
      atLeast: 50,
    },
    { name: 'Wendland: time for 100,000 over 5,000', value: huge.ours.wall / sparse.ours.wall, atMost: 40 },
    { name: 'Wendland: memory for each point, 400,000 over 100,000', value: memory[1] / memory[0], atMost: 1.25 },
  ]);
}
