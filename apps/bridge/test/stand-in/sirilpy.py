"""A stand-in for Siril 1.4's sirilpy, built from its published interface.

SIRIL_STAND_IN holds what is loaded, as JSON. Each call that a user would see is printed as a line of JSON.
"""

import enum
import json
import os
import shlex
from types import SimpleNamespace

LogColor = enum.IntEnum("LogColor", "DEFAULT RED SALMON GREEN BLUE", start=0)
SequenceType = enum.IntEnum("SequenceType", "SEQ_REGULAR SEQ_SER SEQ_FITSEQ SEQ_AVI SEQ_INTERNAL", start=0)


class SirilError(Exception):
    pass


class CommandError(SirilError):
    pass


class NoSequenceError(SirilError):
    pass


class SirilInterface:
    def connect(self):
        self._loaded = json.loads(os.environ["SIRIL_STAND_IN"])

    def _record(self, *call):
        print(json.dumps(call))

    def get_siril_wd(self):
        return self._loaded["folder"]

    def is_cli(self):
        return False

    def is_sequence_loaded(self):
        return "sequence" in self._loaded

    def get_seq(self):
        if not self.is_sequence_loaded():
            raise NoSequenceError()
        return json.loads(json.dumps(self._loaded["sequence"]), object_hook=lambda fields: SimpleNamespace(**fields))

    def log(self, text, color=LogColor.DEFAULT):
        assert len(text.encode()) <= 1022
        self._record("log", color.name, text)

    def update_progress(self, text, fraction):
        if not (0 <= fraction <= 1 or fraction in (-1, -2)):
            raise ValueError(fraction)
        self._record("progress", fraction)

    def reset_progress(self):
        self._record("reset")

    def error_messagebox(self, text, modal=False):
        self._record("error", text)

    def cmd(self, *words):
        name, *arguments = shlex.split(" ".join(words))
        if name == "load_seq" and not os.path.exists(os.path.join(self.get_siril_wd(), arguments[0] + ".seq")):
            raise CommandError(f"No sequence {arguments[0]}")
        self._record(name, *arguments)
