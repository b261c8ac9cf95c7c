# Written by rbf install siril. Run that again if Node.js or rbf moves.
"""Registers the sequence that is loaded in Siril with rbf, and loads the result.

Arguments go on to "rbf register", as in: pyscript rbf_register.py --align-channels
"""

import os
import re
import subprocess
import sys

import sirilpy

RBF_COMMAND = []
# Siril takes 1022 bytes, and a letter has at most 4.
LONGEST_MESSAGE = 255
SOME_REFUSED = 1


class Failure(Exception):
    """Its text is for the user."""


def describe(sequence, name):
    """The text of a .seq file, since the one on disk may lag behind what the user has just chosen."""
    frames = sequence.imgparam
    included = sum(1 for frame in frames if frame.incl)
    lines = [f"S '{name}' {frames[0].filenum} {len(frames)} {included} {sequence.fixed} {sequence.reference_image} 3"]
    if sequence.type == sirilpy.SequenceType.SEQ_SER:
        lines.append("TS")
    elif sequence.type != sirilpy.SequenceType.SEQ_REGULAR:
        raise Failure("This sequence keeps all its frames in one FITS file or film. Convert it to FITS images or SER.")
    return "\n".join(lines + [f"I {frame.filenum} {int(bool(frame.incl))}" for frame in frames]) + "\n"


def show(siril, line):
    """Puts a line of rbf's into the progress bar, the log, or both."""
    counted = re.match(r"\[(\d+)/(\d+)\] (.*)", line)
    text = (counted[3] if counted else line)[:LONGEST_MESSAGE]
    if counted:
        siril.update_progress(f"rbf: frame {counted[1]} of {counted[2]}", int(counted[1]) / int(counted[2]))
    if ": refused. " in text:
        siril.log(text, sirilpy.LogColor.RED)
    elif ": warning. " in text:
        siril.log(text, sirilpy.LogColor.SALMON)
    else:
        siril.log(text)


def run_rbf(siril, arguments):
    """Returns the last line that rbf printed."""
    escape = ["flatpak-spawn", "--host"] if os.environ.get("container") == "flatpak" else []
    try:
        process = subprocess.Popen(
            escape + RBF_COMMAND + arguments,
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            encoding="utf-8",
            errors="replace",
            creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
        )
    except OSError as error:
        raise Failure(f'rbf cannot be started ({error}). Run "rbf install siril" again.') from error
    last = ""
    with process:
        try:
            for line in filter(None, map(str.strip, process.stdout)):
                show(siril, line)
                last = line
        except BaseException:
            process.terminate()
            raise
    # Node.js also exits with 1 when it cannot find rbf, so the code alone proves nothing.
    if process.returncode not in (0, SOME_REFUSED) or not last.startswith("The sequence is "):
        hint = " In Siril's command line, that is: pyscript rbf_register.py --force" if "--force" in last else ""
        raise Failure(last + hint if last.startswith("rbf: ") else "rbf wrote no sequence. Siril's log says why.")
    return last


def register(siril):
    if not siril.is_sequence_loaded():
        raise Failure("No sequence is loaded. Choose one in the Sequence tab, and run this script again.")
    sequence = siril.get_seq()
    folder, name = os.path.split(os.path.join(siril.get_siril_wd(), sequence.seqname))
    text = describe(sequence, name)
    path = os.path.join(folder, f".rbf-{os.getpid()}.seq")
    with open(path, "w", encoding="utf-8") as file:
        file.write(text)
    try:
        siril.update_progress("rbf: finding the reference's stars", 0.0)
        last = run_rbf(siril, ["register", path, *sys.argv[1:]])
    finally:
        os.remove(path)
        siril.reset_progress()
    result = os.path.abspath(last[len("The sequence is ") : -len(".seq")])
    # Siril looks for sequences in its working folder, and quotes nothing by itself.
    if not os.path.samefile(os.path.dirname(result), siril.get_siril_wd()):
        siril.cmd("cd", f'"{os.path.dirname(result)}"')
    siril.cmd("load_seq", f'"{os.path.basename(result)}"')


def main():
    siril = sirilpy.SirilInterface()
    siril.connect()
    try:
        siril.cmd("requires", "1.4.0")
        register(siril)
    except (Failure, OSError, sirilpy.SirilError) as error:
        siril.log(str(error)[:LONGEST_MESSAGE], sirilpy.LogColor.RED)
        if not siril.is_cli():
            siril.error_messagebox(str(error))
        return 1
    return 0


if __name__ == "__main__":
    sys.exit(main())
