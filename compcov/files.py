"""Writing a file whole or not at all."""

import csv
import io
import os
import re
import stat
import sys
import time
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from compcov import locks
from compcov.errors import CompcovError
from compcov.notes import Remedy, Way

_DRAFT = re.compile(r"\.compcov-[0-9a-f]{12}\.part")
_SECONDS_TO_SETTLE = 60  # a draft is unlocked for a moment when it is made, and when it is renamed
_WINDOWS_DEVICE = re.compile(r"(CON|PRN|AUX|NUL|CONIN\$|CONOUT\$|(COM|LPT)[1-9¹²³]) *(\.|$)", re.I)


class ExistsError(CompcovError):
    """The file is already there, and replacing it was not asked for."""

    def __init__(self, path: Path) -> None:
        remedy = Remedy("Choose another name, or replace it", Way("--force", "", "replace=True"))
        super().__init__(f"{path} already exists.", remedy)
        self.path = path


def user_path(text: str | os.PathLike[str]) -> Path:
    """A path as typed: `~` is the home folder."""
    if "\0" in os.fspath(text):
        raise CompcovError("A file name cannot hold a NUL character. Type it again.")
    path = Path(text)
    with suppress(RuntimeError, OSError):
        # Windows makes a home of any name after a `~`, even of the file `~old.csv`.
        first = Path(*path.parts[:1])
        if first.name == "~" or first.expanduser().is_dir():
            return path.expanduser()
    return path


def is_windows_path(text: str) -> bool:
    """Its backslashes part folders. A shell's escape only spaces and signs, never letters."""
    return re.search(r"\\[A-Za-z0-9_.]|[A-Za-z]:\\|\\(?![\x00-\x7f])\w", text) is not None


def check_free(path: Path, replace: bool) -> None:
    """Refuse early a path that `write_whole` would refuse."""
    if sys.platform == "win32":
        _check_windows_name(path.name)
    try:
        if path.is_dir():
            raise CompcovError(f"{path} is a folder. Give the name of a file.")
        if not path.parent.is_dir():
            raise CompcovError(f"There is no folder {path.parent}. Create it, or choose another.")
        if path.exists() and not path.is_file():
            raise CompcovError(f"{path} is not an ordinary file. Choose another name.")
        if os.path.lexists(path) and not replace:
            raise ExistsError(path)
    except OSError as error:
        raise cannot_write(path, error) from error


def _check_windows_name(name: str) -> None:
    """Windows would write to a device, to a hidden part of another file, or under another name."""
    if device := _WINDOWS_DEVICE.match(name):
        raise CompcovError(f"Windows keeps the name {device[1]} for a device. Choose another name.")
    if re.search(r'[<>:"|?*\x00-\x1f]|[^.][. ]+$', name):
        raise CompcovError(
            f"Windows does not allow the name '{name}'. Leave out < > : \" | ? * and any dot or "
            "space at its end."
        )


def cannot_write(path: Path, error: OSError) -> CompcovError:
    advice = "Free some space, or choose another folder."
    if isinstance(error, PermissionError):  # also what Windows says of a file open in Excel
        advice = "If it is open in another program, close it; or choose another name or folder."
    return CompcovError(
        f"Cannot write {path}: {error.strerror or error}. Nothing was changed there. {advice}"
    )


def write_whole(path: Path, content: bytes | Iterable[bytes], *, replace: bool = False) -> None:
    """Write beside `path`, then rename, so that a failure leaves the old state."""
    check_free(path, replace)
    target = Path(os.path.realpath(path))  # a symbolic link stays, and its file is replaced
    _clear_stale_drafts(target.parent)
    draft = target.with_name(f".compcov-{os.urandom(6).hex()}.part")
    try:
        with draft.open("xb") as stream:
            locks.hold(stream)
            stream.writelines([content] if isinstance(content, bytes) else content)
            stream.flush()
            os.fsync(stream.fileno())
        if path.exists():
            draft.chmod(path.stat().st_mode)
        draft.replace(target)
    except OSError as error:
        raise cannot_write(path, error) from error
    finally:
        with suppress(OSError):
            _delete(draft)


def _delete(draft: Path) -> None:
    if sys.platform == "win32":  # which cannot delete a read-only file
        draft.chmod(stat.S_IWRITE)
    draft.unlink()


def _clear_stale_drafts(folder: Path) -> None:
    """A save that was killed leaves its draft, with the user's data in it."""
    with suppress(OSError):
        for draft in folder.glob(".compcov-*.part"):
            with suppress(OSError):
                if _DRAFT.fullmatch(draft.name) and _is_stale(draft):
                    _delete(draft)


def _is_stale(draft: Path) -> bool:
    """Whether it is an ordinary file of this user's, which no run is writing."""
    status = draft.lstat()
    if not stat.S_ISREG(status.st_mode) or time.time() - status.st_mtime < _SECONDS_TO_SETTLE:
        return False
    if sys.platform != "win32" and status.st_uid != os.getuid():
        return False
    with draft.open("rb") as stream:
        return not locks.is_held(stream)


def csv_lines(rows: Iterable[Iterable[object]]) -> bytes:
    """Text that a spreadsheet would run as a formula gets an apostrophe first."""

    def inert(cell: object) -> object:
        risky = isinstance(cell, str) and re.match(r"\s*[=+@-](?![0-9.]*(?:e[+-]?[0-9]+)?$)", cell)
        return f"'{cell}" if risky else cell

    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(map(inert, row) for row in rows)
    return text.getvalue().encode(errors="replace")
