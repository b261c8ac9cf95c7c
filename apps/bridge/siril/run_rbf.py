import os
import re
import subprocess
import sys

import sirilpy

RBF_COMMAND = []
# Siril takes 1022 bytes, and a letter has at most 4.
LONGEST_MESSAGE = 255
SOME_REFUSED = 1
# Siril's Stop button kills a script outright. That closes rbf's input, and with this setting rbf then stops too.
LIFELINE = "RBF_STOP_WITH_INPUT"


class Failure(Exception):
    """Its text is for the user."""


def show(siril, line):
    """Puts a line of rbf's into the progress bar, the log, or both."""
    counted = re.match(r"\[(\d+)/(\d+)\] (.*)", line)
    text = (counted[3] if counted else line)[:LONGEST_MESSAGE]
    if counted:
        siril.update_progress(f"rbf: {counted[1]} of {counted[2]}", min(1.0, int(counted[1]) / max(1, int(counted[2]))))
    if ": refused. " in text:
        siril.log(text, sirilpy.LogColor.RED)
    elif ": warning. " in text:
        siril.log(text, sirilpy.LogColor.SALMON)
    else:
        siril.log(text)


def run_rbf(siril, arguments, proof):
    """Runs rbf in Siril's working folder. Returns the matches of the pattern `proof` in its lines, and fails with none."""
    escape = ["flatpak-spawn", "--host", f"--env={LIFELINE}=1"] if os.environ.get("container") == "flatpak" else []
    try:
        process = subprocess.Popen(
            escape + RBF_COMMAND + arguments,
            cwd=siril.get_siril_wd(),
            env={**os.environ, LIFELINE: "1"},
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            encoding="utf-8",
            errors="replace",
            creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
        )
    except OSError as error:
        raise Failure(f'rbf cannot be started ({error}). Run "rbf install siril" again.') from error
    last, matches = "", []
    with process:
        try:
            siril.update_progress("rbf: reading the frames", 0.0)
            for last in filter(None, map(str.strip, process.stdout)):
                show(siril, last)
                matches += re.findall(proof, last)
            process.wait()
        finally:
            process.stdin.close()
            siril.reset_progress()
    # Node.js also exits with 1 when it cannot find rbf, so the code alone proves nothing.
    if process.returncode in (0, SOME_REFUSED) and matches:
        return matches
    if "--force" in last:
        words = [quoted(word) if " " in word else word for word in [os.path.abspath(sys.argv[0]), *sys.argv[1:]]]
        last += f"\nIn Siril's command line, type: pyscript {' '.join(words)} --force"
    raise Failure(last if last.startswith("rbf: ") else "rbf did not finish. Siril's log says why.")


def quoted(word):
    """Siril quotes nothing by itself."""
    return f'"{word}"'


def run_script(job):
    siril = sirilpy.SirilInterface()
    siril.connect()
    try:
        siril.cmd("requires", "1.4.0")
        job(siril, sys.argv[1:])
    except (Failure, OSError, sirilpy.SirilError) as error:
        for piece in re.findall(f".{{1,{LONGEST_MESSAGE}}}", str(error)):
            siril.log(piece, sirilpy.LogColor.RED)
        if not siril.is_cli():
            siril.error_messagebox(str(error))
        sys.exit(1)
