"""Reads drizzle data by PixInsight's rules, and shares no code with its writer.

usage: read_xdrz.py FILE < POINTS
POINTS is a JSON list of x, y, ... in PixInsight's image coordinates. Prints the file's contents, and where they take the points.
"""
import base64
import json
import sys
from xml.etree import ElementTree

import numpy as np

SPACE = {"": "http://www.pixinsight.com/xdrz"}
root = ElementTree.parse(sys.argv[1]).getroot()
assert root.tag == "{%s}xdrz" % SPACE[""] and root.get("version") == "1.0"
find = lambda name, parent=root: parent.find(name, SPACE)


def spline(element, points):
    assert element.get("order") == "2" and element.get("rbfType", "ThinPlateSpline") == "ThinPlateSpline"
    names = "NodeXCoordinates", "NodeYCoordinates", "Coefficients"
    xs, ys, c = (np.frombuffer(base64.b64decode(find(name, element).text), "<f8") for name in names)
    assert len(xs) == len(ys) == len(c) - 3
    offset = [float(element.get("zeroOffset" + axis)) for axis in "XY"]
    x, y = (float(element.get("scalingFactor")) * (points - offset)).T
    r = np.hypot(x[:, None] - xs, y[:, None] - ys)
    return (r * r * np.log(np.where(r > 0, r, 1))) @ c[:-3] + c[-3] + c[-2] * x + c[-1] * y


origin = np.array([float(find("AlignmentOrigin").get(axis)) for axis in "xy"])
points = np.reshape(json.load(sys.stdin), (-1, 2)) - origin
matrix = np.reshape([float(entry) for entry in find("AlignmentMatrix").text.split(",")], (3, 3))
projected = np.c_[points, np.ones(len(points))] @ matrix.T
by_matrix = mapped = projected[:, :2] / projected[:, 2:]
if find("AlignmentSplineX") is not None:
    mapped = np.transpose([spline(find("AlignmentSpline" + axis), points) for axis in "XY"])
mosaic = find("CFASourceImage")
json.dump({
    "source": find("SourceImage").text,
    "registered": find("AlignmentTargetImage").text,
    "mosaic": None if mosaic is None else [mosaic.text, mosaic.get("pattern")],
    "size": [int(find("ReferenceGeometry").get(side)) for side in ("width", "height")],
    "mapped": (mapped + origin).ravel().tolist(),
    "byMatrix": (by_matrix + origin).ravel().tolist(),
}, sys.stdout)
