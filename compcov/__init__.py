"""compcov: how do groups differ, in their covariance matrices and in their means?

The names in `__all__` are the public API, and docs/python.md describes them. The modules beneath
this package are private.
"""

from importlib.util import find_spec
from typing import TYPE_CHECKING, Any

from compcov import presenting
from compcov.version import __version__ as __version__

if TYPE_CHECKING:
    from compcov.analyses.functions import *  # noqa: F403
    from compcov.analyses.result_types import *  # noqa: F403
    from compcov.api import *  # noqa: F403


def _public() -> dict[str, Any]:
    from compcov.api import PUBLIC

    return PUBLIC


def _presenter() -> presenting.Presenter:
    from compcov import notebook

    return notebook


presenting.register(_presenter)


def __getattr__(name: str) -> Any:
    """The public names load on first use, which lets the program start quickly."""
    if name == "__all__":
        return sorted(_public())
    # `from compcov import ways` asks here before it looks for a module of that name.
    if not name.startswith("_") and not find_spec(f"{__name__}.{name}"):
        if name in _public():
            return _public()[name]
    raise AttributeError(f"module 'compcov' has no attribute '{name}'")


def __dir__() -> list[str]:
    return [*_public(), "__version__"]
