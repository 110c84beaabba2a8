"""How a result shows itself, although the statistics import nothing that renders.

A result asks `presenter()`. The package's `__init__` says what that is, and Python runs it before
any other module of ours, so a result that is unpickled in a new process can show itself too.
"""

from collections.abc import Callable, Mapping
from typing import Any, Protocol


class Presenter(Protocol):
    """Turns a result into text, HTML, tables and matplotlib figures."""

    def as_text(self, result: Any) -> str: ...

    def as_fragment(self, result: Any) -> str: ...

    def tables_of(self, result: Any) -> Mapping[str, Any]: ...

    def plot_of(self, result: Any, which: str | int) -> Any: ...


_load: Callable[[], Presenter]


def register(load: Callable[[], Presenter]) -> None:
    """Say how to get the presenter. `load` is not called until a result is shown."""
    global _load
    _load = load


def presenter() -> Presenter:
    return _load()
