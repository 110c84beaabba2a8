"""The one lazy boundary. Behind it are NumPy and the statistics, which take long to load.

The first menu comes up without them, and so does `import compcov`. No other module imports one of
ours inside a function.
"""

from types import ModuleType


def api() -> ModuleType:
    """For the names of the `compcov` package, and for a result that is printed."""
    from compcov import api

    return api


def commands() -> ModuleType:
    from compcov.commands import dispatch

    return dispatch


def first_menu() -> ModuleType:
    """The terminal's own libraries, which a command does without."""
    from compcov.menu import start

    return start


def later_menus() -> ModuleType:
    from compcov.menu import run

    return run
