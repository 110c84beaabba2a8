"""The `compcov` program: the menus with no command, else one command."""

import atexit
import errno
import gc
import glob
import os
import re
import sys
from collections.abc import Sequence

from compcov.errors import CompcovError
from compcov.files import user_path
from compcov.notes import FrontEnd
from compcov.render.console import prepare_streams
from compcov.render.lines import printable
from compcov.version import __version__

_OBJECTS_BETWEEN_COLLECTIONS = 50_000  # at Python's own 700, the imports take a tenth longer


def main(arguments: Sequence[str] | None = None) -> int:
    """Exit 0 on success, 2 for input that the user can mend, 130 on Ctrl-C."""
    words = list(sys.argv[1:] if arguments is None else arguments)
    # Our matrices are small and many: BLAS threads only get in each other's way.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    if arguments is None:  # the process is ours
        gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
        atexit.register(gc.freeze)  # spares a last search of every module for garbage
        if sys.platform == "win32":
            words = [name for word in words for name in _files_matching(word)]
    try:
        _run(words)
        sys.stdout.flush()
    except CompcovError as error:
        return _refuse(error.worded(FrontEnd.COMMAND))
    except MemoryError:
        return _refuse("There is not enough memory. Choose fewer variables, or export matrices.")
    except KeyboardInterrupt:
        print("compcov: cancelled.", file=sys.stderr)
        return 130
    except OSError as error:
        # Python would try the dead stream once more on leaving, and complain.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        if not _is_closed_pipe(error):
            return _refuse(
                f"{error.strerror or error}: {error.filename or 'the output'}. Check that place."
            )
    return 0


def _files_matching(word: str) -> list[str]:
    """The shells of Windows leave it to each program to expand a pattern such as `*.tps`."""
    if not re.fullmatch(r"(?!-).*[*?].*\.\w+", word):
        return [word]
    pattern = str(user_path(word)).replace("[", "[[]")
    return sorted(glob.glob(pattern)) or [word]  # noqa: PTH207, as Path.glob takes no absolute one


def _is_closed_pipe(error: OSError) -> bool:
    """Whether the output's reader has left. Windows calls that an invalid argument."""
    on_windows = sys.platform == "win32" and error.errno == errno.EINVAL and not error.filename
    return on_windows or isinstance(error, BrokenPipeError)


def _run(words: list[str]) -> None:
    if words == ["--version"]:
        print(f"compcov {__version__}")
        return
    prepare_streams()
    # Commands and menus each load only what they need: the first menu comes before NumPy.
    opening = None
    if words:
        from compcov.commands.dispatch import dispatch

        if not (opening := dispatch(words)):
            return
    from compcov.menu.start import start

    start(*opening or ())


def _refuse(message: str) -> int:
    print(f"compcov: {printable(message)}", file=sys.stderr)
    return 2
