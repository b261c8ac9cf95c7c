"""Writes expected.json beside this file: SciPy's values for the cases of scipy.test.ts."""
import json
from pathlib import Path

import numpy as np
import scipy
from scipy.interpolate import RBFInterpolator

random = np.random.default_rng(1)

# Our names, with SciPy's and the lowest degree. The two that rbf lacks are given to it as kernels of the caller's.
KERNELS = {
    "thin-plate": ("thin_plate_spline", 1),
    "multiquadric": ("multiquadric", 0),
    "inverse-multiquadric": ("inverse_multiquadric", -1),
    "inverse-quadratic": ("inverse_quadratic", -1),
    "gaussian": ("gaussian", -1),
    "cubic": ("cubic", 1),
    "quintic": ("quintic", 2),
}


def flat(array):
    return [float(f"{value:.13g}") for value in np.ravel(array)]


def problem(dimension, side, outputs):
    """A jittered grid one unit apart, which keeps every system well conditioned."""
    grid = np.indices([side] * dimension).reshape(dimension, -1).T
    points = (grid + random.uniform(-0.25, 0.25, grid.shape)).round(3)
    values = random.uniform(-5, 5, (len(points), outputs)).round(3)
    at = random.uniform(-0.5, side - 0.5, (4, dimension)).round(3)
    each = random.uniform(0, 0.2, len(points)).round(3)

    def case(kernel, degree, smoothing):
        width = 1.25
        fit = RBFInterpolator(points, values, kernel=KERNELS[kernel][0], epsilon=1 / width, degree=degree,
                              smoothing=each if smoothing == "each" else smoothing)
        return dict(kernel=kernel, width=width, degree=degree, smoothing=smoothing, expected=flat(fit(at)))

    cases = [case(kernel, degree, smoothing) for kernel, (_, least) in KERNELS.items()
             for degree, smoothing in [(least, 0), (least, 0.05), (min(least + 2, 3), "each"), (3, 0)]]
    return dict(dimension=dimension, points=flat(points), values=flat(values), at=flat(at), each=flat(each), cases=cases)


expected = dict(scipy=scipy.__version__, problems=[problem(1, 10, 1), problem(2, 7, 2), problem(3, 4, 3)])
Path(__file__).with_name("expected.json").write_text(json.dumps(expected) + "\n")
