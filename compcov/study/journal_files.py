"""The files of journals: one line of JSON for each step, readable by their owner alone.

A run holds a lock on its journal, which the system lifts however the run ends. That tells a run
that was cut short from one that is still going on.
"""

import json
import os
from contextlib import suppress
from datetime import datetime
from pathlib import Path
from typing import IO, Any

from compcov import locks
from compcov.errors import CompcovError
from compcov.notes import Remedy, Way
from compcov.version import __version__

FORMAT = 3
_READABLE = (1, 2, 3)
_END = {"do": "end"}
_OFF = "journals-are-off"
_LARGEST = 200_000_000  # bytes that are read of a journal


def folder() -> Path:
    if chosen := os.environ.get("COMPCOV_JOURNALS"):
        return Path(chosen)
    from platformdirs import user_state_path

    return user_state_path("compcov", appauthor=False) / "journals"


def journals() -> list[Path]:
    """The paths of the saved journals, from the oldest."""
    try:
        return sorted(folder().glob("compcov-*.jsonl"))
    except OSError:
        return []


def enabled() -> bool:
    with suppress(OSError):
        return not (folder() / _OFF).exists()
    return True


def switch(on: bool) -> None:
    try:
        folder().mkdir(mode=0o700, parents=True, exist_ok=True)
        if on:
            (folder() / _OFF).unlink(missing_ok=True)
        else:
            (folder() / _OFF).touch()
    except OSError as error:
        raise CompcovError(
            f"Cannot write in {folder()}: {error.strerror}. Check its rights."
        ) from error


def delete_all() -> int:
    """One that cannot go, as on Windows while its run goes on, does not keep the others."""
    paths = journals()
    kept = []
    for path in paths:
        try:
            path.unlink(missing_ok=True)
        except OSError as error:
            kept.append(f"{path}: {error.strerror}")
    if kept:
        raise CompcovError(
            f"Deleted {len(paths) - len(kept)} of {len(paths)} journals. Cannot delete {kept[0]}. "
            "Close any other run of compcov, or check the file's rights."
        )
    return len(paths)


def status() -> str:
    state = "on" if enabled() else "off"
    return f"Journals are {state}. They may hold your data. {len(journals())} kept in: {folder()}"


def _is_cut_short(path: Path) -> bool:
    try:
        with path.open("rb") as stream:
            stream.seek(max(0, path.stat().st_size - 100))
            tail = stream.read()
            return bool(tail) and not tail.endswith(_line(_END)) and not locks.is_held(stream)
    except OSError:
        return False


def unfinished() -> Path | None:
    """The latest journal whose run never reached STOP, and is not going on now."""
    return next(filter(_is_cut_short, reversed(journals())), None)


def mark_ended(path: Path) -> None:
    """Mark a journal as ended, so that a run that was cut short is not offered again."""
    with suppress(OSError), path.open("r+b") as stream:
        stream.seek(stream.read().rfind(b"\n") + 1)  # over a line that the crash cut short
        stream.write(_line(_END))
        stream.truncate()


def read(path: Path) -> list[tuple[int, dict[str, Any]]]:
    """The steps, each with its line. A last line that a crash cut short is ignored."""
    try:
        with path.open("rb") as stream:
            lines = stream.read(_LARGEST).splitlines(keepends=True)
    except OSError as error:
        raise CompcovError(f"Cannot read {path}: {error.strerror}. Check its name.") from error
    header = _entry(lines[0]) if lines else None
    if header is None or header.get("journal") != "compcov":
        listed = Way("compcov journals", "JOURNAL", "")
        raise CompcovError(
            f"{path} is not a compcov journal.", Remedy("Choose one of them", listed)
        )
    if header.get("format") not in _READABLE:
        raise CompcovError(
            f"{path} is a journal of format {header.get('format')}, and this release reads "
            f"formats up to {FORMAT}. Upgrade compcov."
        )
    entries = []
    for number, line in enumerate(lines[1:], 2):
        entry = _entry(line)
        if entry is None and line.endswith(b"\n"):
            raise CompcovError(
                f"{path}, line {number} is damaged. Restore the journal, or delete from there."
            )
        if entry is not None and entry != _END:
            entries.append((number, entry))
    return entries


def _entry(line: bytes) -> dict[str, Any] | None:
    try:
        entry = json.loads(line) if line.strip() else _END
    except (ValueError, RecursionError):
        return None
    return entry if isinstance(entry, dict) else None


def _line(entry: dict[str, Any]) -> bytes:
    return f"{json.dumps(entry, ensure_ascii=False)}\n".encode(errors="backslashreplace")


class Journal:
    """The journal of this run. Its file appears with the first step."""

    def __init__(self) -> None:
        self.path: Path | None = None
        self._stream: IO[bytes] | None = None
        self._unwritten = [_line({"journal": "compcov", "format": FORMAT, "version": __version__})]
        self._size = 0
        self._warned = False
        self._given_up = False

    def append(self, entry: dict[str, Any]) -> str | None:
        """Returns a message the first time that it cannot be written. Later steps try again."""
        if self._given_up:
            return None
        if self.path is not None and not self.path.exists():
            self.give_up()
            return "This run's journal was deleted, and is not written again."
        self._unwritten.append(_line(entry))
        try:
            if enabled():
                self._write()
        except OSError as error:
            if not self._warned:
                self._warned = True
                return (
                    f"The journal cannot be written in {folder()} ({error.strerror}). Your work "
                    "goes on, but could not be resumed after a crash."
                )
        return None

    def _open(self) -> IO[bytes]:
        folder().mkdir(mode=0o700, parents=True, exist_ok=True)
        path = folder() / f"compcov-{datetime.now():%Y%m%d-%H%M%S-%f}.jsonl"
        flags = os.O_WRONLY | os.O_CREAT | os.O_EXCL | getattr(os, "O_BINARY", 0)
        stream = os.fdopen(os.open(path, flags, 0o600), "wb", buffering=0)
        locks.hold(stream)
        self.path = path
        return stream

    def _write(self) -> None:
        stream = self._stream = self._stream or self._open()
        text = b"".join(self._unwritten)
        stream.seek(self._size)  # over whatever a full disk cut short
        written = 0
        while written < len(text):
            written += stream.write(text[written:])
        stream.truncate()
        os.fsync(stream.fileno())
        self._unwritten.clear()
        self._size += len(text)

    def close(self) -> None:
        """Close the journal of a run that was left on purpose."""
        if self.path is not None and not self.path.exists():
            self.give_up()
        if self._stream is not None:
            # Steps taken while journals were off stay out of it.
            self._unwritten = [*(self._unwritten if enabled() else []), _line(_END)]
            with suppress(OSError):
                self._write()
        self.release()

    def release(self) -> None:
        if self._stream is not None:
            self._stream.close()
        self._stream, self._given_up = None, True

    def give_up(self) -> None:
        """Once its file is deleted, nothing of this run is written again."""
        self.release()
        self.path = None
        self._unwritten.clear()
