"""Locks on open files, which the system lifts however a run ends.

They tell a file that a killed run left behind from one that is still being written.
"""

import sys
from contextlib import suppress
from typing import IO

_LOCKED_BYTE = 200_000_000  # Windows forbids others to read it, so it lies beyond any journal


def hold(stream: IO[bytes]) -> None:
    """Lock a file until it is closed, if its file system has locks."""
    with suppress(OSError):
        _lock(stream, wait=True)


def is_held(stream: IO[bytes]) -> bool:
    """Whether a run holds this file. False on a file system without locks, which cannot tell."""
    try:
        _lock(stream, wait=False)
    except OSError as error:
        return isinstance(error, BlockingIOError | PermissionError)
    return False


def _lock(stream: IO[bytes], *, wait: bool) -> None:
    if sys.platform == "win32":
        import msvcrt

        position = stream.tell()
        stream.seek(_LOCKED_BYTE)
        try:
            msvcrt.locking(stream.fileno(), msvcrt.LK_LOCK if wait else msvcrt.LK_NBLCK, 1)
        finally:
            stream.seek(position)
    else:
        import fcntl

        fcntl.flock(stream, fcntl.LOCK_EX if wait else fcntl.LOCK_SH | fcntl.LOCK_NB)
