"""Writes expected.json beside this file: SciPy's values for the cases of scipy.test.ts."""
import json
from pathlib import Path

import numpy as np
import scipy
from scipy.interpolate import BSpline, CubicSpline, make_lsq_spline, make_smoothing_spline

random = np.random.default_rng(1)


def draw(low, high, *shape):
    return random.uniform(low, high, shape).round(3)


def flat(array):
    return [float(f"{value:.13g}") for value in np.ravel(array)]


def curve(knots, degree, dimension):
    controls = draw(-5, 5, len(knots) - degree - 1, dimension)
    xs = np.r_[draw(-1, 8, 6), sorted(set(knots[degree : len(knots) - degree]))]
    spline = BSpline(knots, controls, degree)
    return dict(knots=knots, degree=degree, controls=flat(controls), xs=flat(xs),
                derivatives=[flat(spline(xs, nu)) for nu in range(degree + 1)])


def tensor(degrees, derivative):
    knots = [[0] * d + [0, 1, 2.5, 4] + [4] * d for d in degrees]
    controls = draw(-5, 5, *[d + 3 for d in reversed(degrees)], 2)
    points = draw(0, 4, 6, len(degrees))
    values = []
    for point in points:
        value = controls
        for k in reversed(range(len(degrees))):
            value = BSpline(knots[k], value, degrees[k])(point[k], derivative[k])
        values.append(value)
    return dict(axes=[dict(degree=d, knots=t) for d, t in zip(degrees, knots)], controls=flat(controls),
                points=flat(points), derivative=derivative, values=flat(values))


def natural(count, dimension):
    xs, values = np.cumsum(draw(0.2, 2, count)).round(3), draw(-5, 5, count, dimension)
    at = draw(xs[0], xs[-1], 8)
    spline = CubicSpline(xs, values, bc_type="natural")
    return dict(xs=flat(xs), values=flat(values), at=flat(at), derivatives=[flat(spline(at, nu)) for nu in range(3)])


def fit(smoothing):
    xs, values, weights = np.cumsum(draw(0.2, 1, 20)).round(3), draw(-5, 5, 20), draw(0.5, 2, 20)
    if smoothing:
        breaks, spline = xs, make_smoothing_spline(xs, values, weights, smoothing)
    else:
        breaks = xs[[0, 6, 12, 19]]
        spline = make_lsq_spline(xs, values, np.r_[[xs[0]] * 3, breaks, [xs[-1]] * 3], 3, np.sqrt(weights))
    return dict(xs=flat(xs), values=flat(values), weights=flat(weights), breaks=flat(breaks), smoothing=smoothing,
                fitted=flat(spline(xs)))


expected = dict(
    scipy=scipy.__version__,
    curves=[curve([0, 1, 3, 7], 0, 1), curve([0, 0, 2, 3, 7, 7], 1, 2), curve(list(range(-2, 10)), 2, 3),
            curve([0, 0, 0, 0, 1, 3, 3, 4, 4, 4, 7, 7, 7, 7], 3, 2), curve([0] * 6 + [2, 2, 5] + [7] * 6, 5, 1)],
    tensors=[tensor([3, 2], [0, 0]), tensor([2, 3], [1, 2]), tensor([1, 2, 1], [0, 0, 0]), tensor([2, 1, 1], [1, 0, 1])],
    naturals=[natural(2, 1), natural(9, 1), natural(6, 2), natural(7, 3)],
    fits=[fit(0), fit(0.01), fit(3)],
)
Path(__file__).with_name("expected.json").write_text(json.dumps(expected) + "\n")
