"""Journals: one line of JSON for each step of a menu run, readable by their owner alone."""

import json
import os
from contextlib import suppress
from datetime import datetime
from pathlib import Path
from typing import Any

from compcov.errors import CompcovError
from compcov.version import __version__

FORMAT = 1
_END = {"do": "end"}
_OFF = "journals-are-off"
_LARGEST = 200_000_000


def folder() -> Path:
    if chosen := os.environ.get("COMPCOV_JOURNALS"):
        return Path(chosen)
    from platformdirs import user_state_path

    return user_state_path("compcov", appauthor=False) / "journals"


def journals() -> list[Path]:
    """From the oldest."""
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
        (folder() / _OFF).unlink(missing_ok=True) if on else (folder() / _OFF).touch()
    except OSError as error:
        raise CompcovError(
            f"Cannot write in {folder()}: {error.strerror}. Check its rights."
        ) from error


def delete_all() -> int:
    found = journals()
    for path in found:
        try:
            path.unlink(missing_ok=True)
        except OSError as error:
            raise CompcovError(
                f"Cannot delete {path}: {error.strerror}. Check its rights."
            ) from error
    return len(found)


def status() -> str:
    state = "on" if enabled() else "off"
    return f"Journals are {state}. They may hold your data. {len(journals())} kept in: {folder()}"


def unfinished() -> Path | None:
    """The latest journal, if its run never reached STOP."""
    for path in journals()[-1:]:
        with suppress(OSError), path.open("rb") as stream:
            stream.seek(max(0, path.stat().st_size - 100))
            if not stream.read().endswith(_line(_END)):
                return path
    return None


def read(path: Path) -> list[dict[str, Any]]:
    """The steps. A last line that a crash cut short is ignored."""
    try:
        with path.open("rb") as stream:
            lines = stream.read(_LARGEST).splitlines(keepends=True)
    except OSError as error:
        raise CompcovError(f"Cannot read {path}: {error.strerror}. Check its name.") from error
    entries = []
    for number, line in enumerate(lines, 1):
        try:
            entry = json.loads(line) if line.strip() else _END
        except (ValueError, RecursionError):
            entry = None
        if number == 1 and not (isinstance(entry, dict) and entry.get("journal") == "compcov"):
            break
        if isinstance(entry, dict):
            entries.append(entry | {"line": number})
        elif line.endswith(b"\n"):
            raise CompcovError(
                f"{path}, line {number} is damaged. Restore the journal, or delete from there."
            )
    if not entries:
        raise CompcovError(f"{path} is not a compcov journal. `compcov journals` lists them.")
    if entries[0].get("format") != FORMAT:
        raise CompcovError(
            f"{path} is a journal of format {entries[0].get('format')}, and this release reads "
            f"format {FORMAT}. Upgrade compcov."
        )
    return [entry for entry in entries[1:] if entry.get("do") != "end"]


def _line(entry: dict[str, Any]) -> bytes:
    return f"{json.dumps(entry, ensure_ascii=False)}\n".encode(errors="backslashreplace")


class Journal:
    """The journal of this run. Its file appears with the first step."""

    def __init__(self) -> None:
        self.path: Path | None = None
        self._entries: list[dict[str, Any]] = []
        self._written = 0
        self._size = 0
        self._warned = self._forgotten = False

    def append(self, entry: dict[str, Any]) -> str | None:
        """Returns a message the first time that it cannot be written. Later steps try again."""
        self._entries.append(entry)
        if self._forgotten or not enabled():
            return None
        try:
            self._write()
        except OSError as error:
            if not self._warned:
                self._warned = True
                return (
                    f"The journal cannot be written in {folder()} ({error.strerror}). Your work "
                    "goes on, but could not be resumed after a crash."
                )
        return None

    def _write(self) -> None:
        if self.path is None or not self.path.exists():
            folder().mkdir(mode=0o700, parents=True, exist_ok=True)
            self.path = folder() / f"compcov-{datetime.now():%Y%m%d-%H%M%S-%f}.jsonl"
            self._written = self._size = 0
        header = {"journal": "compcov", "format": FORMAT, "version": __version__}
        text = b"".join(map(_line, [header] * (not self._size) + self._entries[self._written :]))
        flags = os.O_WRONLY | os.O_CREAT | getattr(os, "O_BINARY", 0)
        with os.fdopen(os.open(self.path, flags, 0o600), "wb") as stream:
            stream.seek(self._size)  # over whatever a full disk cut short
            stream.write(text)
            stream.truncate()
            stream.flush()
            os.fsync(stream.fileno())
        self._written, self._size = len(self._entries), self._size + len(text)

    def close(self) -> None:
        if self.path is not None and self.path.exists():
            self._entries.append(_END)
            with suppress(OSError):
                self._write()

    def forget(self) -> None:
        """After the journals are deleted, this run's is not written again."""
        self.path, self._forgotten = None, True
