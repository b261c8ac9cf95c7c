# Written by rbf install siril. Run that again if Node.js or rbf moves.
"""Registers a sequence with rbf.

usage: pyscript rbf_register.py [SEQUENCE] [FLAG ...]

With no sequence it takes the one that is loaded, and loads the result. The flags go on to "rbf register".
"""

from run_rbf import *


def save_loaded_sequence(siril):
    """Returns its name, once the file on disk has the reference and the frames that the user has just chosen."""
    if not siril.is_sequence_loaded():
        raise Failure("No sequence is loaded. Choose one in the Sequence tab, or give its name after the script's.")
    # get_seq() would ask for these in every channel, and Siril 1.4 crashes where a channel has none.
    siril.get_seq_regdata = siril.get_seq_stats = siril.get_seq_distodata = lambda *place: None
    sequence = siril.get_seq()
    included = next((place + 1 for place, frame in enumerate(sequence.imgparam) if frame.incl), None)
    if included is None:
        raise Failure("This sequence excludes every frame. Include some.")
    # Selecting a frame that is selected changes nothing, but makes Siril write the file.
    siril.cmd("select", quoted(sequence.seqname), str(included), str(included))
    return sequence.seqname


def register(siril, arguments):
    is_named = bool(arguments) and not arguments[0].startswith("-")
    name, *flags = arguments if is_named else [save_loaded_sequence(siril), *arguments]
    path = os.path.join(siril.get_siril_wd(), name.removesuffix(".seq") + ".seq")
    [result] = run_rbf(siril, ["register", path, *flags], r"^The sequence is (.*)\.seq$")
    # A script of Siril's names its sequences, and may not load one.
    if is_named:
        return
    folder, name = os.path.split(os.path.join(siril.get_siril_wd(), result))
    # Siril looks for sequences in its working folder.
    if not os.path.samefile(folder, siril.get_siril_wd()):
        siril.cmd("cd", quoted(folder))
    siril.cmd("load_seq", quoted(name))


run_script(register)
