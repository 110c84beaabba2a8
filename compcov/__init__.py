"""compcov: how do groups differ, in their covariance matrices and in their means?

The names in `__all__` are the public API, and docs/python.md describes them. The modules beneath
this package are private.
"""

from importlib.util import find_spec
from typing import TYPE_CHECKING, Any

from compcov import lazy as lazy
from compcov.version import __version__ as __version__

if TYPE_CHECKING:
    from compcov.analyses.functions import *  # noqa: F403
    from compcov.analyses.result_types import *  # noqa: F403
    from compcov.api import *  # noqa: F403


def __getattr__(name: str) -> Any:
    """The public names load on first use, which lets the program start quickly."""
    if name == "__all__":
        return sorted(lazy.api().PUBLIC)
    # `from compcov import lazy` asks here before it looks for a module of that name.
    if not name.startswith("_") and not find_spec(f"{__name__}.{name}"):
        if name in lazy.api().PUBLIC:
            return lazy.api().PUBLIC[name]
    raise AttributeError(f"module 'compcov' has no attribute '{name}'")


def __dir__() -> list[str]:
    return [*lazy.api().PUBLIC, "__version__"]
