# Written by rbf install siril. Run that again if Node.js or rbf moves.
"""Stacks the working folder with rbf, from the raw frames, and loads the picture.

usage: pyscript rbf_stack.py [FLAG ...]

The flags go on to "rbf stack".
"""

import argparse
import json
from run_rbf import *

OUTPUT = "rbf-stack"
# The folders of Siril's own scripts. Beside them, "process" and "masters" hold the same frames again.
RAW_FOLDERS = re.compile(r"lights?|darks?|flats?|bias(es)?|offsets?|dark.?flats?|flat.?darks?", re.IGNORECASE)


def stack(siril, flags):
    folder = siril.get_siril_wd()
    raw = sorted(filter(RAW_FOLDERS.fullmatch, os.listdir(folder)))
    inputs = raw if any(name.lower().startswith("light") for name in raw) else ["."]
    # The last -o counts.
    run_rbf(siril, ["stack", *inputs, "-o", OUTPUT, *flags], r"The pictures? (?:is|are) ")
    parser = argparse.ArgumentParser(add_help=False, allow_abbrev=False)
    parser.add_argument("-o", "--output", default=OUTPUT)
    output = os.path.join(folder, parser.parse_known_args(flags)[0].output)
    with open(os.path.join(output, "report.json"), encoding="utf-8") as report:
        deepest = max(json.load(report)["stacks"], key=lambda each: len(each["frames"]))
    siril.cmd("load", quoted(os.path.join(output, deepest["file"])))


run_script(stack)
