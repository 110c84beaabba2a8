"""Reading under a cap on address space, such as clusters set with `ulimit -v`.

polars reserves far more than it uses, and aborts the whole program when it is refused.
"""

import ctypes
import os
import sys
from contextlib import suppress

_ROOMY = 16 << 30  # bytes; enough for the reservations of a hundred threads
_LEAST_FOR_POLARS = 900 << 20  # bytes; with two threads it needs about 600 MB
_M_ARENA_MAX = -8  # glibc's name for the number of heaps, each of which reserves 64 MB


def _cap() -> int | None:
    if sys.platform != "linux":
        return None
    import resource

    cap, _ = resource.getrlimit(resource.RLIMIT_AS)
    return None if cap == resource.RLIM_INFINITY else cap


def economize() -> None:
    """Under a tight cap, have few threads, and one heap for them all."""
    if (_cap() or _ROOMY) < _ROOMY:
        os.environ.setdefault("POLARS_MAX_THREADS", "2")
        with suppress(OSError, AttributeError):  # another C library
            ctypes.CDLL(None).mallopt(_M_ARENA_MAX, 1)


def fits_polars() -> bool:
    return (_cap() or _ROOMY) >= _LEAST_FOR_POLARS
