"""python3 warp.py MODEL X Y prints where a reference pixel lies in the frame. formats.md describes the model."""
import json, math, sys

def kernel(warp, i, q):
    s = q * q + (warp["radii"][i] / warp["width"]) ** 2 if "radii" in warp else q * q
    rest = max(0, 1 - q)
    return {
        "thin-plate": lambda: s * math.log(q) if q > 0 else 0,
        "multiquadric": lambda: -math.sqrt(1 + s),
        "inverse-multiquadric": lambda: 1 / math.sqrt(1 + s),
        "inverse-quadratic": lambda: 1 / (1 + s),
        "wendland-c2": lambda: rest**4 * (4 * q + 1),
        "wendland-c4": lambda: rest**6 * (35 * s + 18 * q + 3),
        "gaussian": lambda: math.exp(-s),
        "truncated-gaussian": lambda: math.exp(-s) if q <= warp.get("cutoff", 3) else 0,
        "hardy": lambda: -math.sqrt(s),
        "hardy-inverse": lambda: 1 / math.sqrt(s),
        "hardy-inverse-quadratic": lambda: 1 / s,
    }[warp["kernel"]]()

def to_frame(warp, x, y):
    assert warp["type"] in ("linear", "rbf")
    row = lambda m, k: m[3 * k] * x + m[3 * k + 1] * y + m[3 * k + 2]
    depth = row(warp["matrix"], 2)
    if depth <= 0:
        return math.nan, math.nan
    u, v = row(warp["matrix"], 0) / depth, row(warp["matrix"], 1) / depth
    if warp["type"] == "rbf":
        u, v = u + row(warp["affine"], 0), v + row(warp["affine"], 1)
        c, w = warp["centres"], warp["weights"]
        for i in range(len(c) // 2):
            phi = kernel(warp, i, math.hypot(x - c[2 * i], y - c[2 * i + 1]) / warp["width"])
            u, v = u + w[2 * i] * phi, v + w[2 * i + 1] * phi
    return u, v

with open(sys.argv[1], encoding="utf-8") as file:
    print(*to_frame(json.load(file)["warp"], float(sys.argv[2]), float(sys.argv[3])))
